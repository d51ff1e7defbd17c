//! Proves promises about traits from a build script.
