//! The bundled rule sets are embedded, so a change to them needs a rebuild.

fn main() {
    println!("cargo::rerun-if-changed=rules");
}
