/*
 * dictionary.h
 *	  The strings of one lane of a leaf, each stored once.
 *
 * The distinct strings are sorted and numbered from 1; 0 stands for no string.  Each is
 * stored as the count of bytes that it shares with the start of the one before, and the
 * rest.  Every 16th shares nothing, so that any string is read in a few steps.  Bytes
 * are stored as "symbols": their places in the alphabet of the bytes that occur, which
 * for digits or for one case of letters takes four or five bits.
 *
 *	 uint16 nstrings				if it is 0, nothing follows
 *	 uint16 nsymbols
 *	 uint8 shared_width, rest_width
 *	 uint8 nletters					0 if a symbol is the byte itself
 *	 uint8 alphabet[nletters]
 *	 numbers[entries of the leaf]	as wide as nstrings
 *	 shared[nstrings]				of shared_width bits
 *	 rest[nstrings]					of rest_width bits
 *	 starts[nstrings / 16]			the first symbol of each 16; as wide as nsymbols
 *	 symbols[nsymbols]				as wide as nletters - 1, but at least a bit
 *
 * Each array is bit-packed, and padded to a byte.  The low byte of a uint16 is first.
 */
#ifndef FRT_DICTIONARY_H
#define FRT_DICTIONARY_H

#include "codec/kernels.h"
#include "codec/tail.h"

/* Never returns NULL.  What it gives is freed all at once, as in a memory context. */
typedef void *(*FrtAllocator)(Size size);

/* A dictionary opened for reading.  It points into the encoded bytes. */
typedef struct FrtDictionary
{
	int nstrings;
	int nsymbols;
	int nletters;
	const uint8 *alphabet;
	FrtBits numbers;
	FrtBits shared;
	FrtBits rest;
	FrtBits starts;
	FrtBits symbols;

	FrtAllocator allocate;
	const FrtString **decoded; /* by number; NULL until it is asked for */
} FrtDictionary;

/*
 * Returns the length of the dictionary of a lane of the entries, and writes it if that
 * is within "room".  Eight bytes more must be writable.
 */
extern int frt_dictionary_encode(const FrtEntry *const *entries, int nentries, int lane,
								 uint8 *out, int room);

/*
 * Returns the length, or -1 if the bytes do not start with a dictionary.  FRT_OVERREAD
 * more than are available must be readable.
 */
extern int frt_dictionary_open(const uint8 *data, int available, int nentries,
							   FrtAllocator allocate, FrtDictionary *dictionary);

/* The string of the leaf's i-th entry, or NULL.  False if it cannot be decoded. */
extern bool frt_dictionary_string(FrtDictionary *dictionary, int i,
								  const FrtString **string);

#endif
