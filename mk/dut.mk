.PHONY: dut-tests dut-example dut-plain dut-clang

SEG32 := --dut examples/seg32/dut.toml

dut-tests: dut-example dut-plain dut-clang ## Test --dut in full, with builds too slow for `make test`
	$(CARGO) test --locked --test suite -- --ignored dut:: endings:: init:: waivers::
	LCD_COSIM_CACHE=$(BUILD)/dut-cache $(CARGO) test --locked --lib -- --ignored bench::rest::

dut-example: export LCD_COSIM_CACHE := $(BUILD)/dut-cache
dut-example: build ## Run the example of docs/your-rtl.md
	$(VERILATOR) --lint-only -Wall -Iexamples/seg32 examples/seg32/seg32.sv
	$(LCD_COSIM) run examples/seg32/hello.lcd $(SEG32) --out $(BUILD)/seg32
	$(LCD_COSIM) regress $(SEG32) --seeds 100 --seed 1 --out $(BUILD)/seg32

dut-plain: export LCD_COSIM_CACHE := $(BUILD)/dut-cache
dut-plain: build ## Run examples/plain, with the bench's oscillator and with its own
	$(LCD_COSIM) run examples/plain/hello.lcd --dut examples/plain/free-running.toml --out $(BUILD)/plain
	$(LCD_COSIM) regress --dut examples/plain/dut.toml --seeds 100 --seed 1 --out $(BUILD)/plain
	$(LCD_COSIM) regress --dut examples/plain/stand-in.toml --seeds 20 --seed 1 --out $(BUILD)/plain

dut-clang: export LCD_COSIM_CACHE := $(BUILD)/dut-cache
dut-clang: build ## Build that example, the shim and Verilator's runtime with Clang, and run it
	@scripts/need clang++:clang
	CXX=clang++ $(LCD_COSIM) run examples/seg32/hello.lcd $(SEG32) --out $(BUILD)/seg32
