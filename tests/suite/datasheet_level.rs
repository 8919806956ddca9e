//! datasheet_level
