"""Which figures docs/benchmarks.md and the headline chart show.

A pattern is a regular expression, matched from the start of a figure's
"suite: data: measure".  What matches nothing is left out.
"""

from reporting.summaries import Figures, Losses, Ratios, Summary

SAME = "{name}, {unit}$"
READS = {
    "Size": "Size",
    "Build": "Build",
    "Probe": "Probe, µs",
    "Nearest 10": "Nearest 10, µs",
    "Window of 100": "Window",
    "Count of 1%": "Count of 1%, µs",
    "Bitmap of 1%": "Bitmap",
}

# By the name in the page's marker.
TABLES: dict[str, Summary] = {
    "queries": Figures(
        ["queries: city(?!.*updated)"],
        {
            "Tokyo": f"queries: tokyo.*: {SAME}",
            "Newest 1% updated": "queries: city.*: {name}, newest",
            "Random 1% updated": "queries: city.*: {name}, random",
            "Ten times the rows": f"large-queries: .*: {SAME}",
            "Not in memory": f"cold-queries: city.*: {SAME}",
        },
    ),
    "scan-memory": Figures(["large-queries: .*memory"]),
    "joins": Figures(
        ["joins: city", "joins: places", "joins: roads"],
        {"Real data": f"joins: (tokyo|geonames.*world_countries|amsterdam).*: {SAME}"},
        name_data=False,
    ),
    "row-security": Figures(["row-security: places.*: Window"]),
    "geography": Figures(["geography: geonames", "geography: city.*: (?!Build)"]),
    "reads": Figures([f"reads: uniform, box.*: {name}" for name in READS.values()]),
    "data-sets": Ratios(
        "reads|distributions|geometry",
        {name: pattern for name, pattern in READS.items() if "Count" not in name},
    ),
    "cliffs": Figures(["cliffs"]),
    "ingest": Ratios(
        "ingest|long-ingest",
        {
            "Time": "Time a row",
            "WAL": "WAL",
            "Data pages": "Data page",
            "All bytes": "Both",
            "Flash time": "Modelled",
            "Probe right after": "Probe",
        },
    ),
    "clients": Figures(["clients"]),
    "writers": Figures(["writers"]),
    "moving": Figures(["moving: .*: (Size after ten|Update|VACUUM|.*, µs)"]),
    "spacetime": Figures(
        ["spacetime: walks.*: (?!Window of (1|5|20)%)"],
        {"Austin": f"spacetime: austin.*: {SAME}"},
    ),
    "others": Figures(
        [
            "scale: .* 100?,000,000 rows: (Size,|Build,|Build's|Probe)",
            "small-memory: .*: Probe",
            "compact: random-doubles.*: (Size|False)",
            "include: uniform.*: (Size|Window)",
            "grown: uniform.*: (Insert|Size)",
            "paper: city.*: (Insert|Update 30%|Delete 30%), ms",
            "layouts: uniform.*a probe",
        ]
    ),
    # A quotient of two of one index's own figures says nothing of its peer.
    "losses": Losses("(?!.* over (a|the) )", 0.95),
}

# Headings, each with its bars' labels and patterns.
HEADLINES = {
    "Whole PostGIS queries": {
        "Count of points in a rectangle": "queries: city.*: Points in a rectangle, ms",
        "Count of points in a disc": "queries: city.*: Points in a disc, ms",
        "Count within 2 km, geography": "geography: city.*: Count within",
        "Sum over points in a polygon": "queries: city.*: Sum in a polygon, ms",
        "Heat map": "queries: city.*: Heat map",
        "Buildings within 100 m of a line": "queries: city.*: Corridor",
        "Buildings that a line crosses": "queries: city.*: Line crossing",
    },
    "Joins": {
        "Points per zone": "joins: city.*: Points per zone",
        "Zone of each point": "joins: city.*: Zone of each point",
        "Country of each city": "joins: places.*: Country of each city",
        "Pairs within a distance": "joins: city.*: Distance join",
        "Nearest five of each point": "joins: city.*: Nearest join",
    },
    "Queries that gain nothing, or little": {
        "Vector tile": "queries: city.*: Tile",
        "Query for 15 rows": "queries: city.*: Small query, simple",
    },
    "The index itself": {
        "Size, geometry": "geometry: uniform.*: Size",
        "Size, box": "reads: uniform, box.*: Size",
        "Build time, geometry": "geometry: uniform.*: Build",
        "Build time, box": "reads: uniform, box.*: Build",
        "Bytes written for each insert, geometry": "ingest: uniform, geometry.*: Both",
    },
}
