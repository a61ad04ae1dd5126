//! Tests that run other programs: the examples, and the `openssl` command.

mod build_script;
mod certificates;
mod examples;
mod key_files;
mod raw_operations;
mod signatures;
mod workspace;
