.PHONY: release-test

release-test: verilator ## Install the packaged crate and the git HEAD, and use them as a newcomer would
	$(if $(filter $(WHEEL),$(VERILATOR)),LCD_COSIM_VERILATOR='$(abspath $(WHEEL))') \
		CARGO='$(CARGO)' scripts/try-release '$(abspath $(BUILD))/release'
