"""Which figures docs/benchmarks.md and the headline chart show.

A pattern is a regular expression, matched from the start of a figure's
"suite: data: measure".  What matches nothing is left out.  everyday.py has the
parts that come from `applications` and `plans`.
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
    "overlays": Figures(["overlays"]),
    "spellings": Figures(["spellings: city"]),
    "lookups": Figures(
        ["lookups: countries", "lookups: city"],
        {"Real countries": f"lookups: world_countries.*: {SAME}"},
        name_data=False,
    ),
    "tiles": Figures(["tiles: city"], name_data=False),
    "covering": Figures(["covering: city", "cold-covering: city"], name_data=False),
    "rolling": Figures(["rolling"]),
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
    "losses": Losses("(?!applications:|plans:|.* over (a|the) )", 0.95),
}

# What the chart shows below `applications`: headings, with their bars and patterns.
HEADLINES = {
    "The index itself": {
        "Size, geometry": "geometry: uniform.*: Size",
        "Size, box": "reads: uniform, box.*: Size",
        "Build time, geometry": "geometry: uniform.*: Build",
        "Build time, box": "reads: uniform, box.*: Build",
        "Bytes written for each insert, geometry": "ingest: uniform, geometry.*: Both",
    },
}
