use super::*;

#[test]
fn compaction_equals_filtering_for_every_pattern() {
    for len in 0..=11 {
        for pattern in 0..1u32 << len {
            let file: Vec<u8> = (0..len).map(|i| (pattern >> i & 1) as u8 * (i + 1)).collect();
            let mut expected: Vec<u8> = file.iter().copied().filter(|&b| b != 0).collect();
            expected.resize(file.len(), 0);
            assert!(read(&file).iter().map(|char| char.byte()).eq(expected));
        }
    }
}
