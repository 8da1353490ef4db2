//! Tells the `dagt` crate where this crate's sources are, so that it can hash them.

fn main() {
    // Two checkouts may share a target directory, as pip's temporary one does with a clone. So the
    // place is asked for at each run, and the whole path makes this run again in another checkout.
    let root = std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets it");
    println!("cargo::rerun-if-changed={root}/build.rs");
    println!("cargo::metadata=sources={root}/src");
}
