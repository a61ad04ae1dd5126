//! How a generator's bytes become a random residue. Protocols draw challenges this way, so it may never change.

use crate::common::generators::Scripted;
use crate::common::*;
use ctpow::crypto_bigint::U256;
use ctpow::{BoxedModulus, Modulus, OddModulus, Residue};

/// The lengths of the draws, and the residue modulo 2⁶¹ − 1. The bytes are the top ones of a linear congruential
/// generator.
fn drawn(modulus: &impl OddModulus) -> (Vec<usize>, u64) {
    let (mut state, mut lengths) = (1u32, Vec::new());
    let mut generator = Scripted(0, |_, bytes: &mut [u8]| {
        lengths.push(bytes.len());
        bytes.fill_with(|| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        });
        Ok(())
    });
    let value = big(&Residue::random(modulus, &mut generator).unwrap().retrieve().unwrap());
    (lengths, (value % ((1u64 << 61) - 1)).try_into().unwrap())
}

/// The values were computed with Python's integers, from the steps in the documentation.
#[test]
fn the_same_bytes_give_the_same_residue_on_every_word_size() {
    let pinned: [(usize, &[usize], u64); 12] = [
        (1, &[32], 0x65),
        (4, &[32], 0xb0a6_b5fa),
        (8, &[32], 0x134e_5969_5550_548b),
        (12, &[32], 0x1735_4403_5c4a_3436),
        (16, &[32], 0x1f0b_04f0_81b8_4949),
        (17, &[48], 0x0219_6a6b_69c3_1d24),
        (20, &[48], 0x0bf2_de7a_01f3_09b3),
        (32, &[48], 0x0d0d_fae7_7ab1_0ded),
        (240, &[256], 0x1e2a_bb5c_a65d_bbdd),
        (241, &[256, 16], 0x129d_4fc0_b550_6966),
        (256, &[256, 16], 0x051d_61db_f93a_1738),
        (513, &[256, 256, 32], 0x144b_3c8d_f1d7_cd01),
    ];
    for (bytes, lengths, value) in pinned {
        let n = BoxedModulus::from_be_bytes(&vec![0xc5; bytes]).unwrap().modulus();
        for modulus in moduli(&n) {
            assert_eq!(drawn(&modulus), (lengths.into(), value), "{bytes} bytes");
        }
    }
    let fixed = Modulus::new(&U256::from_be_slice(&[0xc5; 32])).unwrap();
    assert_eq!(drawn(&fixed), (vec![48], pinned[7].2));
}
