.PHONY: waves viewers

waves: build ## Open the newest trace in GTKWave, or the one named by RUN=
	@if [ -z "$$RUN" ] && [ -z "$$(find waves -name '*.vcd' -o -name '*.fst')" ]; then $(MAKE) run; fi
	@$(LCD_COSIM) view $${RUN:+-- "$$RUN"}

viewers: verilator ## Open traces in GTKWave and sigrok, and the report in Chromium
	scripts/need gtkwave:gtkwave xvfb-run:xvfb xauth:xauth sigrok-cli:sigrok-cli chromium:chromium xmllint:libxml2-utils
	$(CARGO) test --locked --test suite viewers:: -- --ignored
