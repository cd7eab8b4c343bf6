"""Results as Markdown tables and a chart, ready for docs/performance.md."""

import itertools


def table(header, rows):
    for row in itertools.chain([header, ["---"] + ["---:"] * (len(header) - 1)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print(flush=True)


def chart(ratios):
    """An SVG bar chart of {way: {scene: ratio to direct rendering}}."""
    colors = {"virgl": "#a8b0bb", "glrelay": "#2f6fdf"}
    scenes, left, scale = list(ratios["glrelay"]), 150, 440
    height = 34 * len(scenes) + 40
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="720" height="{height}" '
        'font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<path d="M{left + scale} 22V{height - 8}" stroke="#555" stroke-dasharray="3"/>',
        f'<text x="{left + scale}" y="16" text-anchor="middle">direct</text>',
    ]
    for number, (way, color) in enumerate(colors.items()):
        parts.append(
            f'<rect x="{left + 80 * number}" y="7" width="10" height="10" fill="{color}"/>'
            f'<text x="{left + 80 * number + 14}" y="16">{way}</text>'
        )
        for row, scene in enumerate(scenes):
            y, width = 30 + 34 * row + 13 * number, scale * ratios[way][scene]
            parts.append(
                f'<rect x="{left}" y="{y}" width="{width:.0f}" height="12" fill="{color}"/>'
                f'<text x="{left + width + 4:.0f}" y="{y + 10}">{ratios[way][scene]:.2f}</text>'
            )
    parts += [
        f'<text x="{left - 8}" y="{46 + 34 * row}" text-anchor="end">{scene}</text>' for row, scene in enumerate(scenes)
    ]
    return "\n".join([*parts, "</svg>\n"])
