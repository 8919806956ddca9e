.PHONY: bugs

bugs: verilator ## Seed each bug of tests/bugs.toml into a copy of the RTL, and see it caught
	$(CARGO) test --locked --test suite -- --ignored --nocapture seeded_bugs:: datasheet_level::
