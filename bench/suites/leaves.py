"""Draws a bulk-built index's leaves over a sample of the generated city."""

from harness.data import create
from harness.server import ROOT, Session
from harness.trial import INDEX, Choices
from reporting.svg import leaf_picture


def run(db: Session, choices: Choices) -> None:
    sets = [choices.generated("city", 0.22)]
    for trial, data in choices.trials(db, "leaves", "box", sets):
        create(db, "t", data.keys(db, "box"))
        for _ in trial.each_index("frtree"):
            trial.build()
            leaves = db.rows(
                "SELECT (box[1])[0], (box[1])[1], (box[0])[0], (box[0])[1]"
                f" FROM frtree_nodes('{INDEX}') WHERE level = 0"
            )
            points = db.rows("SELECT (k[1])[0], (k[1])[1] FROM t LIMIT 15000")
            (ROOT / "docs/img").mkdir(exist_ok=True)
            (ROOT / "docs/img/leaves.svg").write_text(leaf_picture(leaves, points))
