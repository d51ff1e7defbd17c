//! `--since`: report only what a git revision did not have.
