//! seeded_bugs
