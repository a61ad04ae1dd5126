use super::*;
use crate::testing::{patterned, rng, to_big};

fn odd_primes(bound: u32) -> Vec<u32> {
    (3..bound).filter(|n| (2..=n.isqrt()).all(|divisor| n % divisor != 0)).collect()
}

#[test]
fn holds_the_odd_primes_below_its_bound() {
    for bound in (0..130).chain([10_000]) {
        let sieve = Sieve::below(bound as usize);
        let divisors = sieve.groups.iter().flat_map(|group| group.divisors.clone());
        let primes: Vec<u32> = divisors.map(|index| sieve.divisors[index].prime).collect();
        assert_eq!(primes, odd_primes(bound));
    }
}

#[test]
fn rejects_exactly_the_stated_remainders() {
    let (primes, mut rng) = (odd_primes(400), rng(1));
    let mut passed = [0; 2];
    for len in 1..6 {
        let sieves = [Sieve::below(400), Sieve::below(400).also_rejecting_one(len)];
        for _ in 0..1000 {
            let x = patterned(&mut rng, len);
            let least = primes.iter().map(|&prime| to_big(&x) % prime).min().unwrap();
            for (most_rejected, sieve) in sieves.iter().enumerate() {
                assert_eq!(sieve.rejects(&x), least <= most_rejected.into(), "{x:x?}");
                assert!(!sieve.rejects_if(Mask::FALSE, &x));
                passed[most_rejected] += usize::from(least > most_rejected.into());
            }
        }
    }
    assert!(passed[0] > 300 && passed[1] > 30, "{passed:?}");
}
