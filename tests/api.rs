//! The public API against `num-bigint`, on every backend that this processor has.

mod common;

mod api {
    mod any_modulus;
    mod crossovers;
    mod factored;
    mod fixed_base;
    mod known_faults;
    mod matrices;
    mod powers;
    mod primes;
    mod random_residues;
    mod residues;
    mod rsa_keys;
    mod rsa_signatures;
    mod vartime;
}
