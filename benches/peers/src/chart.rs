//! The README's chart: each library's speed as a multiple of OpenSSL's.

use crate::contest::{Row, VARIABLE_TIME};

const ROWS: [&str; 6] = [
    "`pow`, 1024",
    "`pow`, 2048",
    "`pow`, 4096",
    "RSA-2048 sign",
    "RSA-2048 verify",
    "RSA-2048 keygen",
];
const COLUMNS: usize = 3;
const PANEL_WIDTH: usize = 290;
const PANEL_HEIGHT: usize = 140;
const LONGEST_BAR: f64 = 140.0;

pub fn draw(rows: &[Row]) -> String {
    let shown: Vec<&Row> =
        rows.iter().filter(|row| ROWS.iter().any(|start| row.name.starts_with(start))).collect();
    let (width, height) =
        (COLUMNS * PANEL_WIDTH, 40 + shown.len().div_ceil(COLUMNS) * PANEL_HEIGHT);
    let panels: String = shown.iter().enumerate().map(|(index, row)| panel(index, row)).collect();
    let backend = ctpow::Backend::best();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="12" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="12" y="22" font-size="15">Speed as a multiple of OpenSSL's, on the {backend:?} backend (longer is faster; each panel has its own scale)</text>
{panels}</svg>
"##
    )
}

fn panel(index: usize, row: &Row) -> String {
    let times = || row.times.iter().filter(|(name, _)| *name != VARIABLE_TIME);
    let reference =
        times().find(|(name, _)| *name == "OpenSSL").expect("OpenSSL is in every row").1;
    let fastest = times().map(|(_, time)| *time).fold(f64::INFINITY, f64::min);
    let bar = |(line, &(name, time)): (usize, &(&str, f64))| {
        let (y, length, speed) = (26 + 20 * line, LONGEST_BAR * fastest / time, reference / time);
        let colour = if line == 0 { "#c2410c" } else { "#94a3b8" };
        format!(
            r#"<text x="92" y="{}" text-anchor="end">{name}</text><rect x="98" y="{y}" width="{length:.0}" height="15" fill="{colour}"/><text x="{:.0}" y="{0}">{speed:.2}</text>
"#,
            y + 12,
            103.0 + length,
        )
    };
    format!(
        "<g transform=\"translate({},{})\"><text x=\"12\" y=\"16\" font-weight=\"bold\">{}</text>\n{}</g>\n",
        index % COLUMNS * PANEL_WIDTH,
        36 + index / COLUMNS * PANEL_HEIGHT,
        row.name.replace('`', ""),
        times().enumerate().map(bar).collect::<String>(),
    )
}
