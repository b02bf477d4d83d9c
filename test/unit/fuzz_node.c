/*
 * fuzz_node.c
 *	  libFuzzer target: a damaged node is refused or searched, never with a fault.
 *
 * An input is the seed of a valid node and a list of damage, as in fuzz_leaf.c.
 */
#include "postgres.h"

#include "generate.h"
#include "mapping/piece.h"

extern int LLVMFuzzerTestOneInput(const uint8 *input, size_t size);

static const FrtPointer pointer = {2, 1};

static void
random_node(const FrtIndex *index, const Sample *sample, FrtNode *node)
{
	int count = random_below(FRT_MAX_CHILDREN);
	int level = 1 + random_below(2);

	node->head = (FrtNodeHead){.level = level};
	node->bounds = sample->bounds;
	for (int i = 0; i < count && frt_node_fits(index, node); i++)
	{
		FrtChild *child = &node->children[node->head.nchildren++];

		child->head = (FrtChildHead){.pointer = {3 + i, 1}};
		frt_bounds_of_entry(
			&index->layout, &child->bounds,
			frt_entry_at(&index->layout, sample->entries, random_below(sample->count)));
		if (level > 1)
			continue;
		child->head.role = FRT_LEAF + random_below(3);
		child->head.ngroups = 1 + random_below(FRT_LEAF_GROUPS);
		child->head.marks = random_below(1 << FRT_MARK_KINDS);
	}
	while (!frt_node_fits(index, node))
		node->head.nchildren--;
}

static void
search_node(const FrtIndex *index, const Sample *sample, const FrtNode *node)
{
	static FrtPieceBuffer buffer;
	FrtPiece *piece = &buffer.piece;
	SampleQuery space;
	FrtQuery *query = random_query(sample, &space);
	Size hidden = 0;

	frt_piece_make(index, node, true, piece);
	for (int block = 0; block < frt_piece_blocks(piece); block++)
	{
		FrtDirectory directory = frt_piece_directory(index, piece, block);

		CHECK((frt_query_directory(query, &directory) &
			   ~frt_low_bits(directory.count)) == 0);
	}

	/* A window search copies the hidden slots into a page's worth of memory. */
	for (int i = 0; i < piece->nchildren; i++)
	{
		const FrtChildHead *child = &frt_piece_children(index, piece)[i].head;

		hidden += child->marks ? child->ngroups * sizeof(uint64) : 0;
	}
	CHECK(hidden <= BLCKSZ);
}

int
LLVMFuzzerTestOneInput(const uint8 *input, size_t size)
{
	static FrtNode node;
	static PGAlignedBlock image;
	Page page = image.data;
	char *body = frt_page_body(page);
	FrtIndex index = {0};
	FrtPointer open_page;
	Sample sample;
	int sealed;
	int length;

	if (!sample_for_fuzzing(input, size, &sample))
		return 0;
	index.layout = sample.layout;
	node.pointer = pointer;
	random_node(&index, &sample, &node);

	memset(page, 0, BLCKSZ);
	*frt_page_head(page) = (FrtPageHead){.stamp = pointer.stamp, .kind = FRT_PAGE_NODE};
	length = frt_node_pack(&index, &node, body);
	((PageHeader) page)->pd_lower = FRT_BODY_OFFSET + length;
	CHECK(frt_node_unpack(&index, page, &node));

	for (Size i = FUZZ_SEED_BYTES; i + 3 <= size; i += 3)
	{
		int position = (input[i] << 8 | input[i + 1]) % (length + 1);

		if (position < length)
			body[position] = (char) input[i + 2];
		else
			((PageHeader) page)->pd_lower =
				FRT_BODY_OFFSET + FRT_BODY_CAPACITY * input[i + 2] / 255;
	}
	frt_node_peek(&index, page, pointer, &sample.bounds, &open_page, &sealed);
	if (frt_node_unpack(&index, page, &node))
		search_node(&index, &sample, &node);
	free_sample(&sample);
	return 0;
}
