//! Histograms of two classes of timings, one panel for each method.

const BINS: usize = 80;
const BIN_WIDTH: usize = 5;
const PANEL_WIDTH: usize = BINS * BIN_WIDTH + 40;
const BASELINE: f64 = 220.0;
const TALLEST: f64 = 150.0;
const COLOURS: [&str; 2] = ["#2563eb", "#c2410c"];

/// A method's name, and the seconds for light and for heavy exponents.
pub type Panel<'a> = (&'a str, [Vec<f64>; 2]);

pub fn draw(bits: u32, panels: [Panel<'_>; 2]) -> String {
    let panels: String = panels
        .iter()
        .enumerate()
        .map(|(index, (name, times))| panel(20 + index * PANEL_WIDTH, name, times))
        .collect();
    let [light, heavy] = COLOURS;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{}" height="250" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="20" y="24" font-size="15">Time of a {bits}-bit power, with <tspan fill="{light}">1/8</tspan> or <tspan fill="{heavy}">7/8</tspan> of the exponent's bits set</text>
{panels}</svg>
"##,
        2 * PANEL_WIDTH,
    )
}

fn panel(left: usize, name: &str, times: &[Vec<f64>; 2]) -> String {
    // The slowest fiftieth is other work interrupting.
    let mut all = times.concat();
    all.sort_by(f64::total_cmp);
    let (low, high) = (all[0], all[all.len() * 49 / 50]);
    let shares = times.each_ref().map(|times| {
        let mut shares = [0.0; BINS];
        for time in times.iter().filter(|&&time| time < high) {
            shares[((time - low) / (high - low) * BINS as f64) as usize] +=
                1.0 / times.len() as f64;
        }
        shares
    });
    let scale = TALLEST / shares.as_flattened().iter().copied().fold(0.0, f64::max);
    let right = left + BINS * BIN_WIDTH;
    let outline = |(shares, colour): (&[f64; BINS], &str)| {
        let steps: String = shares
            .iter()
            .map(|share| format!("V{:.0}h{BIN_WIDTH}", BASELINE - share * scale))
            .collect();
        format!(
            "<path d=\"M{left} {BASELINE}{steps}V{BASELINE}\" fill=\"{colour}\" fill-opacity=\".3\" stroke=\"{colour}\"/>\n"
        )
    };
    format!(
        r#"<text x="{left}" y="56" font-weight="bold">{name}</text>
{}<text x="{left}" y="238">{:.0} µs</text><text x="{right}" y="238" text-anchor="end">{:.0} µs</text>
"#,
        shares.iter().zip(COLOURS).map(outline).collect::<String>(),
        low * 1e6,
        high * 1e6,
    )
}
