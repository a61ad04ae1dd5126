use super::*;

#[test]
fn no_table_exceeds_64_mib() {
    let exponent = [Word::MAX; 64];
    // The first is 547 x 547 at 448 bits in vector registers.
    let sizes = [547 * 547 * 128].into_iter().chain((1..=128).map(|half_mib| half_mib << 19));
    for bytes in sizes {
        for method in [Method::WINDOW, Method::LADDER, Method::SLIDING_VARTIME] {
            let whole = bytes / size_of::<Word>();
            let elements = schedule(method, Exponent::new(&exponent), whole, 999).elements();
            assert!(elements * bytes <= 64 << 20, "{elements} matrices of {bytes} bytes");
        }
    }
}
