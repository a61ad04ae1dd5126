use crate::common::*;
use ctpow::crypto_bigint::{BoxedUint, U64, U16384};
use ctpow::matrix::{Matrix, geometric_sum, linear_recurrence};
use ctpow::{BoxedModulus, Error, Modulus};
use num_bigint::BigUint;

fn product(a: &[BigUint], b: &[BigUint], inner: usize, m: &BigUint) -> Vec<BigUint> {
    let columns = b.len() / inner;
    let entry = |index: usize| {
        (0..inner)
            .map(|k| &a[index / columns * inner + k] * &b[k * columns + index % columns])
            .sum::<BigUint>()
            % m
    };
    (0..a.len() / inner * columns).map(entry).collect()
}

fn entries(matrix: Result<Matrix<'_, BoxedModulus>, Error>) -> Vec<BigUint> {
    let matrix = matrix.unwrap();
    (0..matrix.rows() * matrix.columns())
        .map(|index| big(&matrix.get(index / matrix.columns(), index % matrix.columns()).unwrap()))
        .collect()
}

#[test]
fn products_and_powers_match_num_bigint() {
    let mut rng = rng(1);
    for (case, bits) in [64, 64, 128, 256, 512, 576, 1024, 2100, 4096]
        .into_iter()
        .cycle()
        .take(scaled(45))
        .enumerate()
    {
        let (size, n) = (1 + case % 5, odd_operand(&mut rng, bits));
        let exponent = if case % 7 == 0 { BoxedUint::zero() } else { operand(&mut rng, 64) };
        let [square, wide] = [size, 7].map(|columns| {
            (0..size * columns).map(|_| operand(&mut rng, bits + 64)).collect::<Vec<_>>()
        });
        let (m, [a, b]) =
            (big(&n), [&square, &wide].map(|entries| entries.iter().map(big).collect::<Vec<_>>()));
        let identity: Vec<_> =
            (0..size * size).map(|index| BigUint::from(index % (size + 1) == 0) % &m).collect();
        let power = (0..64).rev().fold(identity.clone(), |power, bit| {
            let squared = product(&power, &power, size, &m);
            if big(&exponent).bit(bit) { product(&squared, &a, size, &m) } else { squared }
        });
        for modulus in moduli(&n) {
            let matrix = Matrix::new(&modulus, size, size, &square).unwrap();
            assert_eq!(entries(Matrix::identity(&modulus, size)), identity);
            assert_eq!(
                entries(matrix.mul(&Matrix::new(&modulus, size, 7, &wide).unwrap())),
                product(&a, &b, size, &m)
            );
            for found in
                [matrix.pow(&exponent), matrix.pow_ladder(&exponent), matrix.pow_vartime(&exponent)]
            {
                assert_eq!(entries(found), power, "{modulus:?}");
            }
        }
    }
}

#[test]
fn the_longest_row_of_the_largest_entries() {
    // At 1,344 and 2,176 bits the vector radix has only its eight spare bits.
    for bits in [64, 512, 1344, 2176, 4672] {
        let n = power_of_two(bits) - 189u8;
        let mut rng = rng(2);
        let row: Vec<_> =
            (0..1024).map(|_| BoxedUint::from_words(uniform(&mut rng, bits / WORD_BITS))).collect();
        let expected = row.iter().map(|entry| big(entry).pow(2)).sum::<BigUint>() % &n;
        for modulus in moduli(&tight(&n)) {
            let column = Matrix::new(&modulus, 1024, 1, &row).unwrap();
            assert_eq!(
                entries(Matrix::new(&modulus, 1, 1024, &row).unwrap().mul(&column)),
                std::slice::from_ref(&expected)
            );
        }
    }
}

#[test]
fn sequences_match_term_by_term() {
    let mut rng = rng(3);
    for order in 1..6 {
        let n = odd_operand(&mut rng, 100 * order);
        let [coefficients, initial] =
            [(); 2].map(|()| (0..order).map(|_| operand(&mut rng, 300)).collect::<Vec<_>>());
        let modulus = BoxedModulus::new(&n).unwrap();
        let mut terms: Vec<_> = initial.iter().map(|term| big(term) % big(&n)).collect();
        for index in 0..20u32 {
            terms.push(
                coefficients
                    .iter()
                    .zip(terms.iter().rev())
                    .map(|(coefficient, term)| big(coefficient) * term)
                    .sum::<BigUint>()
                    % big(&n),
            );
            let term = linear_recurrence(&modulus, &coefficients, &initial, &U64::from_u32(index))
                .unwrap();
            assert_eq!(big(&term), terms[index as usize]);
        }
    }
    // For the ratios 1, 4 and 38, the ratio less one has no inverse modulo 999.
    for (n, ratio) in [(999u32, 0u32), (999, 1), (999, 4), (999, 38), (999, 5000), (1, 3)] {
        let modulus = Modulus::new(&U64::from_u32(n)).unwrap();
        for last in 0..20 {
            let expected =
                (0..=last).map(|power| BigUint::from(ratio).pow(power)).sum::<BigUint>() % n;
            assert_eq!(
                big(&geometric_sum(&modulus, &U64::from_u32(ratio), &U64::from_u32(last))),
                expected
            );
        }
    }
}

#[test]
fn bad_shapes_name_their_cause() {
    let [modulus, other] = [7, 11].map(|n| Modulus::new(&U64::from_u8(n)).unwrap());
    let refusal = |rows, columns, count| {
        Matrix::new(&modulus, rows, columns, &vec![U64::ONE; count]).unwrap_err()
    };
    assert_eq!(refusal(0, 3, 0), Error::EmptyMatrix);
    assert_eq!(refusal(2, 2, 3), Error::ShapeMismatch);
    assert_eq!(refusal(1025, 1, 1025), Error::MatrixTooLarge);
    assert_eq!(refusal(usize::MAX, usize::MAX, 1), Error::MatrixTooLarge);
    assert_eq!(
        Matrix::identity(&Modulus::new(&U16384::MAX).unwrap(), 91).unwrap_err(),
        Error::MatrixTooLarge
    );

    let oblong = Matrix::new(&modulus, 1, 2, &[U64::ONE; 2]).unwrap();
    assert_eq!(oblong.pow(&U64::ONE).unwrap_err(), Error::ShapeMismatch);
    assert_eq!(oblong.mul(&oblong).unwrap_err(), Error::ShapeMismatch);
    assert_eq!(
        oblong.mul(&Matrix::identity(&other, 2).unwrap()).unwrap_err(),
        Error::ModulusMismatch
    );
    assert_eq!((oblong.get(1, 0), oblong.get(0, 2)), (None, None));
    assert_eq!(linear_recurrence(&modulus, &[], &[], &U64::ONE), Err(Error::EmptyMatrix));
    assert_eq!(
        linear_recurrence(&modulus, &[U64::ONE], &[], &U64::ONE),
        Err(Error::LengthMismatch)
    );
}
