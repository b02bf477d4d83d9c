/*
 * geometry.c
 *	  Packing and unpacking an included geometry.  See geometry.h for the format.
 */
#include "codec/geometry.h"

#include <float.h>
#include <math.h>

#include "codec/bits.h"

#define HEAD_BYTES 4
#define FORM_COUNT_BITS 3

#define UNPACKED 0
#define BY_ORDINALS 16 /* in place of a count of decimal places */
#define COUNT_BITS 10
#define PREFIX_BITS (8 + 8 * HEAD_BYTES + COUNT_BITS)

#define KEY_WORDS 2
#define MAX_WORDS ((FRT_MAX_GEOMETRY_BYTES - HEAD_BYTES) / 8)

#define TAG_BITS 2
#define TAG_REPEAT 2
#define TAG_LITERAL 3

/* What follows a point's head: its type, and its count of vertices. */
static const uint32 point_word[2] = {1, 1};

/* How the coordinates on one axis of the key are coded. */
typedef struct Span
{
	FrtRange ordinals;
	FrtCoding coding;
	uint64 first; /* code */
	int width;
} Span;

/* Reads no byte beyond the string, and zeros in their place. */
typedef struct BitReader
{
	const uint8 *bytes;
	int length;
	int position; /* in bits */
} BitReader;

static inline int64
ordinal_of_word(uint64 word)
{
	return (int64) word ^ (((int64) word >> 63) & PG_INT64_MAX);
}

static inline uint64
word_of_ordinal(int64 ordinal)
{
	return (uint64) ordinal_of_word((uint64) ordinal);
}

bool
frt_point_to_lanes(const uint8 *bytes, int length, int64 *lanes)
{
	int count = (length - HEAD_BYTES) / 8 - 1;
	uint64 words[FRT_POINT_COORDINATES] = {0};
	uint32 head;

	if (length % 8 != HEAD_BYTES || count < 2 || count > FRT_POINT_COORDINATES ||
		memcmp(bytes + HEAD_BYTES, point_word, 8) != 0)
		return false;
	memcpy(&head, bytes, HEAD_BYTES);
	memcpy(words, bytes + HEAD_BYTES + 8, count * sizeof(uint64));
	lanes[0] = (int64) head << FORM_COUNT_BITS | count;
	for (int c = 0; c < FRT_POINT_COORDINATES; c++)
		lanes[1 + c] = ordinal_of_word(words[c]);
	return true;
}

int
frt_point_from_lanes(const int64 *lanes, uint8 *out)
{
	int count = (int) (lanes[0] & frt_low_bits(FORM_COUNT_BITS));
	uint32 head = (uint32) (lanes[0] >> FORM_COUNT_BITS);

	if (count < 2 || count > FRT_POINT_COORDINATES)
		return -1;
	memcpy(out, &head, HEAD_BYTES);
	memcpy(out + HEAD_BYTES, point_word, 8);
	for (int c = 0; c < count; c++)
	{
		uint64 word = word_of_ordinal(lanes[1 + c]);

		memcpy(out + HEAD_BYTES + (Size) 8 * (1 + c), &word, 8);
	}
	return HEAD_BYTES + 8 * (1 + count);
}

static void
measure_key(const FrtLayout *layout, const FrtEntry *entry, int places, Span *spans)
{
	FrtCoding coding = places == BY_ORDINALS ? 0 : FRT_DECIMAL | places;

	for (int a = 0; a < 2; a++)
	{
		FrtRange ordinals = {entry->lanes[layout->axes[a].low],
							 entry->lanes[layout->axes[a].high]};
		uint64 first = frt_coding_near(coding, ordinals.min);
		uint64 last = frt_coding_near(coding, ordinals.max);

		spans[a] = (Span){ordinals, coding, first, frt_bit_width(last - first)};
	}
}

static inline float
as_float(int64 ordinal)
{
	double value = frt_double(ordinal);

	return fabs(value) <= FLT_MAX ? (float) value : 0;
}

static void
list_key_words(const Span *spans, uint64 *words)
{
	for (int a = 0; a < KEY_WORDS; a++)
	{
		float pair[2] = {as_float(spans[a].ordinals.min),
						 as_float(spans[a].ordinals.max)};

		memcpy(&words[a], pair, sizeof(pair));
	}
}

/* The axis within whose span the word lies, or -1.  A count looks like a subnormal. */
static inline int
axis_of(const Span *spans, uint64 word)
{
	int64 ordinal = ordinal_of_word(word);

	if (!isnormal(frt_double(ordinal)))
		return -1;
	return frt_range_holds(spans[0].ordinals, ordinal)	 ? 0
		   : frt_range_holds(spans[1].ordinals, ordinal) ? 1
														 : -1;
}

static inline bool
has_code(FrtCoding coding, uint64 word, uint64 *code)
{
	int64 ordinal = ordinal_of_word(word);

	*code = frt_coding_near(coding, ordinal);
	return frt_coding_ordinal(true, coding, (int64) *code) == ordinal;
}

/* The fewest decimal places that all coordinates have. */
static int
choose_places(const Span *spans, const uint64 *words, int nwords)
{
	int places = 0;
	uint64 code;

	for (int i = KEY_WORDS; i < nwords; i++)
	{
		if (axis_of(spans, words[i]) < 0 || words[i] == words[0] ||
			words[i] == words[1])
			continue;
		while (places < BY_ORDINALS && !has_code(FRT_DECIMAL | places, words[i], &code))
			places++;
	}
	return places;
}

static bool
put_coordinate(FrtBitWriter *writer, const Span *spans, uint64 word)
{
	int a = axis_of(spans, word);
	uint64 code;

	if (a < 0 || !has_code(spans[a].coding, word, &code) ||
		code - spans[a].first > frt_low_bits(spans[a].width))
		return false;
	frt_bits_put(writer, a, TAG_BITS);
	frt_bits_put(writer, code - spans[a].first, spans[a].width);
	return true;
}

static void
put_literal(FrtBitWriter *writer, uint64 word)
{
	uint64 present = 0;
	int b;

	for (b = 0; b < 8; b++)
		present |= (uint64) ((uint8) (word >> 8 * b) != 0) << b;
	frt_bits_put(writer, TAG_LITERAL, TAG_BITS);
	frt_bits_put(writer, present, 8);
	for_each_bit (b, present)
		frt_bits_put(writer, (uint8) (word >> 8 * b), 8);
}

static void
put_words(FrtBitWriter *writer, const Span *spans, const uint64 *words, int nwords)
{
	uint16 latest[256] = {0}; /* the last word that had each hash */

	for (int i = 0; i < nwords; i++)
	{
		uint16 *earlier = &latest[words[i] * UINT64CONST(0x9E3779B97F4A7C15) >> 56];

		if (i >= KEY_WORDS && words[*earlier] == words[i])
		{
			frt_bits_put(writer, TAG_REPEAT, TAG_BITS);
			frt_bits_put(writer, *earlier, frt_bit_width(i - 1));
		}
		else if (i >= KEY_WORDS && !put_coordinate(writer, spans, words[i]))
			put_literal(writer, words[i]);
		*earlier = i;
	}
}

int
frt_geometry_pack(const FrtLayout *layout, const FrtEntry *entry, const uint8 *bytes,
				  int length, uint8 *out)
{
	Assert(length <= FRT_MAX_GEOMETRY_BYTES);
	if (length % 8 == HEAD_BYTES)
	{
		uint64 words[KEY_WORDS + MAX_WORDS];
		int nwords = KEY_WORDS + length / 8;
		FrtBitWriter writer = {out};
		Span spans[2];
		int places;

		measure_key(layout, entry, BY_ORDINALS, spans);
		list_key_words(spans, words);
		memcpy(words + KEY_WORDS, bytes + HEAD_BYTES, length - HEAD_BYTES);
		places = choose_places(spans, words, nwords);
		measure_key(layout, entry, places, spans);

		frt_bits_put(&writer, 1 + places, 8);
		for (int i = 0; i < HEAD_BYTES; i++)
			frt_bits_put(&writer, bytes[i], 8);
		frt_bits_put(&writer, nwords - KEY_WORDS, COUNT_BITS);
		put_words(&writer, spans, words, nwords);
		if (frt_bits_end(&writer) - out <= length)
			return (int) (writer.out - out);
	}
	out[0] = UNPACKED;
	memcpy(out + 1, bytes, length);
	return 1 + length;
}

static inline uint64
take_bits(BitReader *reader, int width)
{
	int first = reader->position / 8;
	int skip = reader->position % 8;
	uint8 window[9] = {0};
	const uint8 *bytes = window;
	uint64 word;

	if (likely(first + (int) sizeof(window) <= reader->length))
		bytes = reader->bytes + first;
	else if (first < reader->length)
		memcpy(window, reader->bytes + first, reader->length - first);
	reader->position += width;

	memcpy(&word, bytes, sizeof(word));
	word = frt_little_endian(word) >> skip;
	if (unlikely(skip + width > 64))
		word |= (uint64) bytes[8] << (64 - skip);
	return word & frt_low_bits(width);
}

int
frt_geometry_length(const FrtString *packed)
{
	BitReader reader = {packed->bytes, frt_string_length(packed),
						PREFIX_BITS - COUNT_BITS};
	int nwords;

	if (reader.length == 0 || packed->bytes[0] > 1 + BY_ORDINALS)
		return -1;
	if (packed->bytes[0] == UNPACKED)
		return reader.length - 1;
	nwords = (int) take_bits(&reader, COUNT_BITS);
	return 8 * reader.length < PREFIX_BITS || nwords > MAX_WORDS
			   ? -1
			   : HEAD_BYTES + 8 * nwords;
}

static bool
take_words(BitReader *reader, const Span *spans, uint64 *words, int nwords)
{
	for (int i = KEY_WORDS; i < nwords; i++)
	{
		int tag = (int) take_bits(reader, TAG_BITS);

		if (tag == TAG_REPEAT)
		{
			int earlier = (int) take_bits(reader, frt_bit_width(i - 1));

			if (earlier >= i)
				return false;
			words[i] = words[earlier];
		}
		else if (tag == TAG_LITERAL)
		{
			int b;

			words[i] = 0;
			for_each_bit (b, take_bits(reader, 8))
				words[i] |= take_bits(reader, 8) << 8 * b;
		}
		else
		{
			uint64 code = spans[tag].first + take_bits(reader, spans[tag].width);

			words[i] = word_of_ordinal(
				frt_coding_ordinal(true, spans[tag].coding, (int64) code));
		}
	}
	return (reader->position + 7) / 8 == reader->length;
}

bool
frt_geometry_unpack(const FrtLayout *layout, const FrtEntry *entry,
					const FrtString *packed, uint8 *out)
{
	BitReader reader = {packed->bytes, frt_string_length(packed), PREFIX_BITS};
	int length = frt_geometry_length(packed);
	uint64 words[KEY_WORDS + MAX_WORDS];
	Span spans[2];

	if (length < 0)
		return false;
	if (packed->bytes[0] == UNPACKED)
	{
		memcpy(out, packed->bytes + 1, length);
		return true;
	}
	measure_key(layout, entry, packed->bytes[0] - 1, spans);
	list_key_words(spans, words);
	if (!take_words(&reader, spans, words, KEY_WORDS + length / 8))
		return false;
	memcpy(out, packed->bytes + 1, HEAD_BYTES);
	memcpy(out + HEAD_BYTES, words + KEY_WORDS, length - HEAD_BYTES);
	return true;
}
