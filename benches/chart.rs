//! Draws the README's table of speeds: `cargo bench --bench chart > docs/speed.svg`.
//!
//! Its columns come from different machines, so the chart cannot come from one run.

const COLUMNS: usize = 3;
const PANEL_WIDTH: usize = 300;
const PANEL_HEIGHT: usize = 100;
const BARS_START: f64 = 128.0;
const LONGEST_BAR: f64 = 130.0;
const COLOURS: [&str; 3] = ["#c2410c", "#0f766e", "#4338ca"];

fn cells(line: &str) -> Vec<&str> {
    line.trim_matches('|').split('|').map(str::trim).collect()
}

fn ratio(cell: &str) -> Option<f64> {
    cell.parse().ok()
}

fn panel(index: usize, heading: &[&str], row: &[&str], scale: f64) -> String {
    let bar = |column: usize| {
        let (y, name) = (6 + 20 * column, heading[column]);
        let (length, label) = ratio(row[column])
            .map_or((0.0, "not measured".into()), |ratio| (ratio * scale, ratio.to_string()));
        format!(
            r#"<text x="{}" y="{}" text-anchor="end">{name}</text><rect x="{BARS_START}" y="{y}" width="{length:.0}" height="15" fill="{}"/><text x="{:.0}" y="{1}">{label}</text>
"#,
            BARS_START - 6.0,
            y + 12,
            COLOURS[column - 1],
            BARS_START + length.max(scale) + 5.0,
        )
    };
    format!(
        r##"<g transform="translate({},{})"><text x="12" y="16" font-weight="bold">{}</text>
{}<path d="M{:.0} 22v63" stroke="#222" stroke-dasharray="2"/></g>
"##,
        index % COLUMNS * PANEL_WIDTH,
        36 + index / COLUMNS * PANEL_HEIGHT,
        row[0].replace('`', ""),
        (1..row.len()).map(bar).collect::<String>(),
        BARS_START + scale,
    )
}

fn main() {
    let section = include_str!("../README.md").lines().skip_while(|line| *line != "## Speed");
    let is_row = |line: &&str| line.starts_with('|');
    let table: Vec<_> =
        section.skip_while(|line| !is_row(line)).take_while(is_row).map(cells).collect();
    let (heading, rows) = (&table[0], &table[2..]);
    let scale =
        LONGEST_BAR / rows.iter().flatten().filter_map(|cell| ratio(cell)).fold(1.0, f64::max);
    let (width, height) = (COLUMNS * PANEL_WIDTH, 40 + rows.len().div_ceil(COLUMNS) * PANEL_HEIGHT);
    let panels = rows.iter().enumerate().map(|(index, row)| panel(index, heading, row, scale));
    println!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="15">Speed as a multiple of the fastest constant-time peer's, which is the dotted line</text>
{}</svg>"##,
        panels.collect::<String>()
    );
}
