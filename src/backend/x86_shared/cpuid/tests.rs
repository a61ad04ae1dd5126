use super::*;

#[test]
fn cores_are_told_by_vendor_family_and_model() {
    let amd = b"AuthenticAMD";
    for (name, vendor, signature, expected) in [
        ("Zen", amd, 0x0080_0f12, Core::Zen1),
        ("Zen+", amd, 0x0081_0f81, Core::Zen1),
        ("Zen 2", amd, 0x0083_0f10, Core::Other),
        ("Zen 3", amd, 0x00a0_0f11, Core::Zen3OrLater),
        ("Zen 5", amd, 0x00b0_0f21, Core::Zen3OrLater),
        ("another maker's family of that number", b"GenuineIntel", 0x00a0_0f11, Core::Other),
    ] {
        let [ebx, edx, ecx] = [0, 1, 2].map(|at| u32::from_le_bytes(vendor.as_chunks().0[at]));
        let answer = |leaf, _| CpuidResult { eax: signature * leaf, ebx, ecx, edx };
        assert_eq!(ask_for_core(&answer), expected, "{name}");
    }
}
