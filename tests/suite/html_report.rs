//! html_report
