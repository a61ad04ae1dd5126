use super::*;

#[test]
fn cores_are_told_by_maker_and_part() {
    for (name, main_id, expected) in [
        ("Neoverse N1", 0x413f_d0c1, Some(Core::N1)),
        ("Cortex-A76", 0x414f_d0b1, Some(Core::N1)),
        ("Cortex-A77", 0x411f_d0d0, Some(Core::N1)),
        ("Kryo 485 Gold", 0x51df_804e, Some(Core::N1)),
        ("Cortex-A55", 0x412f_d050, None),
        ("Cortex-A78", 0x411f_d410, None),
        ("Neoverse V1", 0x411f_d401, Some(Core::V1)),
        ("Neoverse V2", 0x410f_d4f1, Some(Core::V2)),
        ("Apple M1", 0x611f_0231, None),
        ("another maker's part of that number", 0x481f_d0c0, None),
    ] {
        assert_eq!(identify(main_id), expected, "{name}");
    }
}

/// `.ci/cross` names the core that QEMU is to be.
#[test]
fn the_system_tells_the_core() {
    let is_slow = main_id().and_then(identify) == Some(Core::N1);
    if let Ok(core) = std::env::var("QEMU_CPU") {
        assert_eq!(is_slow, matches!(&*core, "neoverse-n1" | "cortex-a76"));
    }
}
