//! Attributes that state promises about traits.
