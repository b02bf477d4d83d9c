/*
 * dictionary.c
 *	  Writing and reading a leaf's strings.  See dictionary.h for the format.
 */
#include "codec/dictionary.h"

#include "codec/bits.h"
#include "codec/leaf.h"
#include "port/pg_bswap.h"

#define EMPTY_BYTES 2
#define HEADER_BYTES 7

/* So many strings in a row depend on the first of them. */
#define BUCKET 16

/* A larger alphabet would save no bit. */
#define MAX_LETTERS 128

/* An entry's string, while they are sorted. */
typedef struct Use
{
	uint64 head; /* its first bytes, which settle most comparisons */
	const FrtString *string;
	int entry;
} Use;

/* What is known of a dictionary before it is written. */
typedef struct Draft
{
	FrtDictionary sizes; /* its counts and widths */
	const FrtString *strings[FRT_LEAF_ENTRIES];
	uint16 shared[FRT_LEAF_ENTRIES];
	uint16 numbers[FRT_LEAF_ENTRIES];
	uint8 alphabet[256];
	uint8 symbols[256]; /* by byte */
} Draft;

static inline int
shared_bytes(const FrtString *a, const FrtString *b)
{
	int most = Min(frt_string_length(a), frt_string_length(b));
	int count = 0;

	while (count + 8 <= most && memcmp(a->bytes + count, b->bytes + count, 8) == 0)
		count += 8;
	while (count < most && a->bytes[count] == b->bytes[count])
		count++;
	return count;
}

static inline int
compare_uses(const Use *a, const Use *b)
{
	int lengths[2] = {frt_string_length(a->string), frt_string_length(b->string)};
	int order;

	if (a->head != b->head)
		return a->head < b->head ? -1 : 1;
	order = memcmp(a->string->bytes, b->string->bytes, Min(lengths[0], lengths[1]));
	return order != 0 ? order : lengths[0] - lengths[1];
}

#define ST_SORT sort_uses
#define ST_ELEMENT_TYPE Use
#define ST_COMPARE(a, b) compare_uses(a, b)
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* List the distinct strings in order, and give each entry its number. */
static void
number_strings(Draft *draft, const FrtEntry *const *entries, int nentries, int lane)
{
	Use uses[FRT_LEAF_ENTRIES];
	int nuses = 0;
	int nstrings = 0;

	for (int i = 0; i < nentries; i++)
	{
		const FrtString *string = frt_entry_string(entries[i], lane);
		uint64 head = 0;

		draft->numbers[i] = 0;
		if (string == NULL)
			continue;
		memcpy(&head, string->bytes, Min(frt_string_length(string), 8));
		uses[nuses++] = (Use){pg_ntoh64(head), string, i};
	}
	sort_uses(uses, nuses);
	for (int i = 0; i < nuses; i++)
	{
		if (i == 0 || compare_uses(&uses[i - 1], &uses[i]) != 0)
			draft->strings[nstrings++] = uses[i].string;
		draft->numbers[uses[i].entry] = nstrings;
	}
	draft->sizes = (FrtDictionary){.nstrings = nstrings};
}

/* Find what each string shares, and the alphabet of the rest. */
static void
measure_strings(Draft *draft)
{
	FrtDictionary *sizes = &draft->sizes;
	bool occurs[256] = {0};
	int any_shared = 0;
	int any_rest = 0;

	for (int s = 0; s < sizes->nstrings; s++)
	{
		const FrtString *string = draft->strings[s];
		int length = frt_string_length(string);
		int shared = s % BUCKET == 0 ? 0 : shared_bytes(draft->strings[s - 1], string);

		draft->shared[s] = shared;
		any_shared |= shared;
		any_rest |= length - shared;
		sizes->nsymbols += length - shared;
		for (int i = shared; i < length; i++)
			occurs[string->bytes[i]] = true;
	}
	sizes->shared.width = frt_bit_width(any_shared);
	sizes->rest.width = frt_bit_width(any_rest);

	for (int byte = 0; byte < 256; byte++)
	{
		draft->symbols[byte] = sizes->nletters;
		if (occurs[byte])
			draft->alphabet[sizes->nletters++] = byte;
	}
	if (sizes->nletters > MAX_LETTERS)
	{
		sizes->nletters = 0;
		for (int byte = 0; byte < 256; byte++)
			draft->symbols[byte] = byte;
	}
}

/*
 * Work out the other widths from what the header has, and return the dictionary's
 * length.  If "data" is given and is that long, point the arrays into it.
 */
static int
lay_out(FrtDictionary *dictionary, int nentries, const uint8 *data, int available)
{
	FrtBits *arrays[] = {&dictionary->numbers, &dictionary->shared, &dictionary->rest,
						 &dictionary->starts, &dictionary->symbols};
	const int counts[] = {nentries, dictionary->nstrings, dictionary->nstrings,
						  (dictionary->nstrings + BUCKET - 1) / BUCKET,
						  dictionary->nsymbols};
	int length = HEADER_BYTES + dictionary->nletters;

	dictionary->numbers.width = frt_bit_width(dictionary->nstrings);
	dictionary->starts.width = frt_bit_width(dictionary->nsymbols);
	dictionary->symbols.width =
		dictionary->nletters == 0 ? 8 : frt_bit_width((dictionary->nletters - 1) | 1);
	for (Size a = 0; a < lengthof(arrays); a++)
	{
		if (length <= available)
			arrays[a]->data = data + length;
		length += (counts[a] * arrays[a]->width + 7) / 8;
	}
	return length;
}

static inline int
rest_of(const Draft *draft, int s)
{
	return frt_string_length(draft->strings[s]) - draft->shared[s];
}

static uint8 *
write_draft(const Draft *draft, int nentries, FrtBitWriter *writer)
{
	const FrtDictionary *sizes = &draft->sizes;

	/* A symbol takes at least a bit, so those that fit a page can be counted so. */
	Assert(sizes->nsymbols <= PG_UINT16_MAX);
	frt_bits_put(writer, sizes->nstrings, 16);
	frt_bits_put(writer, sizes->nsymbols, 16);
	frt_bits_put(writer, sizes->shared.width, 8);
	frt_bits_put(writer, sizes->rest.width, 8);
	frt_bits_put(writer, sizes->nletters, 8);
	for (int i = 0; i < sizes->nletters; i++)
		frt_bits_put(writer, draft->alphabet[i], 8);

	for (int i = 0; i < nentries; i++)
		frt_bits_put(writer, draft->numbers[i], sizes->numbers.width);
	frt_bits_end(writer);
	for (int s = 0; s < sizes->nstrings; s++)
		frt_bits_put(writer, draft->shared[s], sizes->shared.width);
	frt_bits_end(writer);
	for (int s = 0; s < sizes->nstrings; s++)
		frt_bits_put(writer, rest_of(draft, s), sizes->rest.width);
	frt_bits_end(writer);
	for (int s = 0, start = 0; s < sizes->nstrings; start += rest_of(draft, s++))
	{
		if (s % BUCKET == 0)
			frt_bits_put(writer, start, sizes->starts.width);
	}
	frt_bits_end(writer);
	for (int s = 0; s < sizes->nstrings; s++)
	{
		const uint8 *rest = draft->strings[s]->bytes + draft->shared[s];

		for (int i = 0, count = rest_of(draft, s); i < count; i++)
			frt_bits_put(writer, draft->symbols[rest[i]], sizes->symbols.width);
	}
	return frt_bits_end(writer);
}

int
frt_dictionary_encode(const FrtEntry *const *entries, int nentries, int lane,
					  uint8 *out, int room)
{
	Draft draft;
	int length;

	Assert(nentries <= FRT_LEAF_ENTRIES);
	number_strings(&draft, entries, nentries, lane);
	if (draft.sizes.nstrings == 0)
	{
		memset(out, 0, room >= EMPTY_BYTES ? EMPTY_BYTES : 0);
		return EMPTY_BYTES;
	}
	measure_strings(&draft);
	length = lay_out(&draft.sizes, nentries, NULL, 0);

	/* Only on pages above the usual size can more symbols fit than can be counted. */
	if (draft.sizes.nsymbols > PG_UINT16_MAX)
		length = Max(length, draft.sizes.nsymbols / (PG_UINT16_MAX / BLCKSZ));
	if (length <= room)
	{
		uint8 *end PG_USED_FOR_ASSERTS_ONLY =
			write_draft(&draft, nentries, &(FrtBitWriter){out});

		Assert(end == out + length);
	}
	return length;
}

int
frt_dictionary_open(const uint8 *data, int available, int nentries,
					FrtAllocator allocate, FrtDictionary *dictionary)
{
	Size size;
	int length;

	if (available < EMPTY_BYTES)
		return -1;
	*dictionary = (FrtDictionary){.nstrings = data[0] | data[1] << 8};
	if (dictionary->nstrings == 0)
		return EMPTY_BYTES;

	dictionary->nsymbols = data[2] | data[3] << 8;
	dictionary->shared.width = data[4];
	dictionary->rest.width = data[5];
	dictionary->nletters = data[6];
	dictionary->alphabet = data + HEADER_BYTES;
	if (dictionary->nstrings > nentries ||
		Max(data[4], data[5]) > frt_bit_width(FRT_MAX_TAIL))
		return -1;
	length = lay_out(dictionary, nentries, data, available);
	if (length > available)
		return -1;

	size = (dictionary->nstrings + 1) * sizeof(FrtString *);
	dictionary->allocate = allocate;
	dictionary->decoded = memset(allocate(size), 0, size);
	return length;
}

static bool
read_symbols(const FrtDictionary *dictionary, int start, int count, uint8 *out)
{
	const FrtBits symbols = dictionary->symbols;
	const uint8 *alphabet = dictionary->alphabet;
	int nletters = dictionary->nletters;

	if (start + count > dictionary->nsymbols)
		return false;
	if (nletters == 0)
	{
		memcpy(out, symbols.data + start, count);
		return true;
	}
	for (int i = 0; i < count; i++)
	{
		int symbol = (int) frt_bits_get(symbols, start + i);

		if (symbol >= nletters)
			return false;
		out[i] = alphabet[symbol];
	}
	return true;
}

/*
 * The end of a string is its own rest.  What it shares comes in the same way from the
 * strings before it, so it is filled in backwards.  NULL if it cannot be decoded.
 */
static const FrtString *
decode_string(const FrtDictionary *dictionary, int s)
{
	const FrtBits shares = dictionary->shared;
	const FrtBits rests = dictionary->rest;
	int first = s - s % BUCKET;
	int start = (int) frt_bits_get(dictionary->starts, s / BUCKET);
	int missing = (int) (frt_bits_get(shares, s) + frt_bits_get(rests, s));
	FrtString *string;

	if (FRT_STRING_HEADER + missing > FRT_MAX_TAIL)
		return NULL;
	string = dictionary->allocate(FRT_STRING_HEADER + missing);
	frt_string_set_length(string, missing);

	for (int before = first; before <= s; before++)
		start += (int) frt_bits_get(rests, before);
	for (; s >= first && missing > 0; s--)
	{
		int shared = (int) frt_bits_get(shares, s);
		int rest = (int) frt_bits_get(rests, s);

		start -= rest;
		if (shared >= missing)
			continue;
		if (missing > shared + rest ||
			!read_symbols(dictionary, start, missing - shared, string->bytes + shared))
			return NULL;
		missing = shared;
	}
	return missing == 0 ? string : NULL;
}

bool
frt_dictionary_string(FrtDictionary *dictionary, int i, const FrtString **string)
{
	int number =
		dictionary->nstrings == 0 ? 0 : (int) frt_bits_get(dictionary->numbers, i);

	*string = NULL;
	if (number == 0)
		return true;
	if (number > dictionary->nstrings)
		return false;
	if (dictionary->decoded[number] == NULL)
		dictionary->decoded[number] = decode_string(dictionary, number - 1);
	*string = dictionary->decoded[number];
	return *string != NULL;
}
