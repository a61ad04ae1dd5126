use super::*;

#[test]
fn mxcsr_is_set_and_restored_even_when_nested() {
    let before = mxcsr();
    let outer = MxcsrGuard::enter_if(true);
    drop(MxcsrGuard::enter_if(true));
    assert_eq!(mxcsr(), 0x1fbf);
    drop(outer);
    assert_eq!((mxcsr(), before == 0x1fbf), (before, false));
}
