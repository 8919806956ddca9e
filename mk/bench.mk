# cocotb does not build against Verilator 5.006, so every contestant uses the wheel.
COCOTB := $(TOOLS)/cocotb

.PHONY: bench

bench: verilator-wheel $(COCOTB) ## Measure speed beside cocotb, a bare eval() loop and the binary BASELINE; EDITED_DUT names the design to edit
	LCD_COSIM_VERILATOR='$(abspath $(WHEEL))' PYTHONPATH='$(abspath $(COCOTB))' \
		LCD_COSIM_CACHE=$(BUILD)/dut-cache $(CARGO) bench --locked --target-dir $(BUILD)/wheel --bench speed

$(COCOTB): mk/pins/cocotb.txt
	scripts/wheel $@ $<
