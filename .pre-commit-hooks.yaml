# pre-commit can't install a member of a Cargo workspace, so these hooks run the installed command.
- id: cargo-iface
  name: cargo iface check
  description: Prove the promises that iface markers make about traits.
  entry: cargo iface check
  language: system
  files: (\.rs|(^|/)Cargo\.(toml|lock))$
  pass_filenames: false

- id: cargo-iface-audit
  name: cargo iface audit
  description: Prove the promises, and also report suspicious code that has no markers.
  entry: cargo iface audit
  language: system
  files: (\.rs|(^|/)Cargo\.(toml|lock))$
  pass_filenames: false
  verbose: true
