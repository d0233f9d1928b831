//! The build script. It loads the large bundled rule sets with the program's own loader, and stores them for the
//! program to include. The code that it shares with the program can tell them apart by `cfg(built)`.

#![allow(dead_code, unused_imports, reason = "it needs little of the layers")]

#[cfg(feature = "stored-rules")]
mod base;
#[cfg(feature = "stored-rules")]
mod language;
#[cfg(feature = "stored-rules")]
mod logic;
#[cfg(feature = "stored-rules")]
mod search;
#[cfg(feature = "stored-rules")]
mod standards;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=rules");
    println!("cargo::rustc-cfg=built");
    let folder = PathBuf::from(env::var("OUT_DIR")?);
    let list = format!("&[{}]", store_sets(&folder)?.join(", "));
    Ok(fs::write(folder.join("stored_sets.rs"), list)?)
}

#[cfg(not(feature = "stored-rules"))]
fn store_sets(_: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    Ok(Vec::new())
}

/// Writes the files of each set into `folder`, and returns an expression for each.
#[cfg(feature = "stored-rules")]
fn store_sets(folder: &Path) -> Result<Vec<String>, Box<dyn Error>> {
    let mut expressions = Vec::new();
    for name in standards::bundle::storing::worth_storing() {
        // The program must still build, to report the fault or to reseal the set.
        let Ok(parts) = standards::bundle::storing::bytes_of(name) else {
            println!("cargo::warning=`{name}` is not stored; try `gentzen rules {name}`");
            continue;
        };
        let mut fields = format!("name: {name:?}");
        for (field, bytes) in ["rules", "messages"].into_iter().zip(parts) {
            let file = format!("{name}-{field}.bin");
            fs::write(folder.join(&file), bytes)?;
            fields += &format!(", {field}: include_bytes!({file:?})");
        }
        expressions.push(format!("StoredSet {{ {fields} }}"));
    }
    Ok(expressions)
}
