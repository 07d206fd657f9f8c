"""Refresh dcv/static/vendor from npm: Chart.js, Tabler's style sheet, and a sprite of the icons that the portal names.

Run it after using a new icon. It needs npm; the product does not.
"""

import json
import re
import subprocess
import tempfile
from pathlib import Path

PACKAGES = ("@tabler/core@1.7.4", "@tabler/icons@3.57.0", "chart.js@4.6.3")
ROOT = Path(__file__).resolve().parent.parent
VENDOR = ROOT / "dcv" / "static" / "vendor"


def icons_in_use() -> set[str]:
    names: set[str] = set()
    for path in (ROOT / "templates").rglob("*.html"):
        names.update(re.findall(r'{% icon "([\w-]+)"', path.read_text(encoding="utf-8")))
    for path in ROOT.glob("[a-z]*/**/*.py"):
        names.update(
            re.findall(r'(?:icon = |\("(?:good|waiting|bad|plain)", )"([\w-]+)"(?!,)', path.read_text(encoding="utf-8"))
        )
    return names


def symbol(name: str, nodes: list[tuple[str, dict[str, str]]]) -> str:
    shapes = "".join(
        f"<{tag}{''.join(f' {key}={json.dumps(v)}' for key, v in attrs.items())}/>" for tag, attrs in nodes
    )
    return f'<symbol id="{name}" viewBox="0 0 24 24">{shapes}</symbol>\n'


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["npm", "install", "--silent", "--ignore-scripts", "--prefix", folder, *PACKAGES], check=True)
        tabler = Path(folder, "node_modules", "@tabler")
        style = (tabler / "core/dist/css/tabler.min.css").read_text(encoding="utf-8")
        (VENDOR / "tabler.min.css").write_text(re.sub(r"/\*# sourceMappingURL.*", "", style), encoding="utf-8")
        nodes = json.loads((tabler / "icons/tabler-nodes-outline.json").read_text(encoding="utf-8"))
        symbols = "".join(symbol(name, nodes[name]) for name in sorted(icons_in_use()))
        (VENDOR / "icons.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg">\n{symbols}</svg>\n')
        licence = (tabler / "icons/LICENSE").read_text(encoding="utf-8")
        chart = (tabler.parent / "chart.js/dist/chart.umd.min.js").read_text(encoding="utf-8")
        (VENDOR / "chart.min.js").write_text(re.sub(r"//# sourceMappingURL.*", "", chart), encoding="utf-8")
        licence += "\n" + (tabler.parent / "chart.js/LICENSE.md").read_text(encoding="utf-8")
    preface = f"From {', '.join(PACKAGES)}, all under the MIT licence.\n"
    preface += "The style sheet's copyright notice is at its head. Those of the icons and of Chart.js follow.\n\n"
    (VENDOR / "LICENSE.txt").write_text(preface + licence, encoding="utf-8")


if __name__ == "__main__":
    main()
