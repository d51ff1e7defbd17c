//! A registry in a folder, named `local`, in which this repository's helper is patched in.

use std::fs;

use iface_tests::Run;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use iface_tests::build_script::{Project, path_of};

/// How a published package depends on the helper.
pub(crate) const HELPER: &str =
    "[build-dependencies]\niface-build = { version = '0.1', registry = 'local' }";

/// Serves the registry from `store`, with `kind` either `local-registry` or `directory`.
pub(crate) fn use_registry(project: &Project, kind: &str, store: &str) {
    let url = format!("file://{}/index", project.root().display());
    fs::create_dir_all(project.path("registry/index")).unwrap();
    let config = format!(
        "registries.local.index = '{url}'
            source.remote = {{ registry = '{url}', replace-with = 'store' }}
            source.store.{kind} = '{store}'
            patch.local.iface-build.{}\n",
        path_of("iface-build"),
    );
    project.write(".cargo/config.toml", config);
}

/// Packs the package in `dir`, whose name has three letters or more, into `registry`.
pub(crate) fn publish(project: &Project, dir: &str) {
    let run = Run::of(&mut project.command(dir, "metadata --no-deps --format-version=1")).exits(0);
    let metadata: Value = serde_json::from_str(&run.stdout).unwrap();
    let package = &metadata["packages"][0];
    let [name, version] = ["name", "version"].map(|key| package[key].as_str().unwrap());
    let mut pack = project.command(dir, "package --no-verify --exclude-lockfile --target-dir");
    Run::of(pack.arg(project.path("packed"))).exits(0);
    let archive =
        fs::read(project.path(&format!("packed/package/{name}-{version}.crate"))).unwrap();
    project.write(&format!("registry/{name}-{version}.crate"), &archive);

    let dependencies = package["dependencies"].as_array().unwrap().iter().map(|it| {
        json!({
            "name": it["name"], "req": it["req"], "kind": it["kind"].as_str().unwrap_or("normal"),
            "features": [], "optional": false, "default_features": it["uses_default_features"],
        })
    });
    let checksum: String = Sha256::digest(&archive).iter().map(|it| format!("{it:02x}")).collect();
    let entry = json!({
        "name": name, "vers": version, "cksum": checksum, "features": {},
        "deps": dependencies.collect::<Vec<_>>(),
    });
    let shelf = match name.len() {
        3 => format!("3/{}", &name[..1]),
        _ => format!("{}/{}", &name[..2], &name[2..4]),
    };
    project.append(&format!("registry/index/{shelf}/{name}"), &entry.to_string());
}
