use super::*;

#[test]
fn dit_is_set_and_restored_even_when_nested() {
    let before = dit();
    assert_eq!(before.is_some(), std::arch::is_aarch64_feature_detected!("dit"));
    let outer = DitGuard::enter();
    drop(DitGuard::enter());
    assert_eq!(dit(), before.map(|_| true));
    drop(outer);
    assert_eq!(dit(), before);
}
