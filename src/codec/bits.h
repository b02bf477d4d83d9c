/*
 * bits.h
 *	  Writing and reading a stream of bit fields, least significant bit first.
 */
#ifndef FRT_BITS_H
#define FRT_BITS_H

#include "codec/kernels.h"

static inline int
frt_bit_width(uint64 value)
{
	return value == 0 ? 0 : 64 - __builtin_clzll(value);
}

static inline void
frt_store_word(uint8 *out, uint64 word)
{
	word = frt_little_endian(word);
	memcpy(out, &word, sizeof(word));
}

/* It writes whole words, so its output needs eight bytes to spare. */
typedef struct FrtBitWriter
{
	uint8 *out;
	uint64 word; /* has "filled" bits that are yet to be written */
	int filled;
} FrtBitWriter;

/* The value must fit the width. */
static inline void
frt_bits_put(FrtBitWriter *writer, uint64 value, int width)
{
	writer->word |= value << writer->filled;
	writer->filled += width;
	if (writer->filled >= 64)
	{
		frt_store_word(writer->out, writer->word);
		writer->out += 8;
		writer->filled -= 64;
		writer->word = writer->filled == 0 ? 0 : value >> (width - writer->filled);
	}
}

/* Pad the stream to a whole byte, and return its end.  Another may follow. */
static inline uint8 *
frt_bits_end(FrtBitWriter *writer)
{
	frt_store_word(writer->out, writer->word);
	*writer = (FrtBitWriter){writer->out + (writer->filled + 7) / 8};
	return writer->out;
}

#endif
