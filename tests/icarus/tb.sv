// A testbench such as a user would write: two chips in cascade, driven through every mode.
// It checks one thing itself, that no output is x or z once the chips are reset and initialised
// and their RAM is written. The rest is for `lcd-cosim check` to find in the trace.
//
// Compile with -DPART=<module> and the part's parameters; run with +trace=<file>.
`timescale 1ns / 1ps

module tb #(
    parameter int Columns      = 32,
    parameter int SubaddrBits  = 2,
    parameter int ControlByte  = 0,
    parameter int OscillatorHz = 4800,
    // CLK comes from the testbench at this frequency; 0 has the first chip drive it.
    parameter int ExternalHz   = 0
);

  localparam int Chips = 2;
  localparam int SourceHz = ExternalHz != 0 ? ExternalHz : OscillatorHz;

  logic rst_n = 1'b0, source = 1'b0, scl_low = 1'b0, controller_low = 1'b0, ready = 1'b0;
  wire [Chips-1:0] sda_low, sync_low, clk_out, clk_oe;
  tri1 scl, sda, sync_n;
  wire lcd_clk = ExternalHz != 0 ? source : clk_oe[0] ? clk_out[0] : 1'bz;

  assign scl = scl_low ? 1'b0 : 1'bz;
  assign sda = controller_low || |sda_low ? 1'b0 : 1'bz;
  assign sync_n = |sync_low ? 1'b0 : 1'bz;
  always #(0.5e9 / SourceHz) source = !source;

  genvar i;
  for (i = 0; i < Chips; i = i + 1) begin : g_chip
    wire [SubaddrBits-1:0] subaddress = i;
    logic clk = 1'b0;
    wire osc = ExternalHz == 0 && i == 0 && source;
    wire idle, half_bias;
    wire [7:0] bp;
    wire [2*Columns-1:0] seg;
    wire [2*Columns+12:0] outputs = {
      seg, bp, half_bias, sda_low[i], sync_low[i], clk_out[i], clk_oe[i]
    };

    // Icarus is slow, so the sample clock stops while it would change nothing.
    int cycles_owed = 0;
    always @(rst_n, scl, sda, osc, lcd_clk, sync_n) cycles_owed = 2;
    always begin
      wait (idle !== 1'b1 || !rst_n || cycles_owed > 0);
      if (cycles_owed > 0) cycles_owed = cycles_owed - 1;
      #25 clk = 1'b1;
      #25 clk = 1'b0;
    end

    `PART u_chip (
        .clk_i       (clk),
        .rst_ni      (rst_n),
        .scl_i       (scl),
        .sda_i       (sda),
        .sda_low_o   (sda_low[i]),
        .sa0_i       (1'b1),
        .subaddr_i   (subaddress),
        .ext_clk_i   (ExternalHz != 0 || i != 0),
        .osc_i       (osc),
        .lcd_clk_o   (clk_out[i]),
        .lcd_clk_oe_o(clk_oe[i]),
        .lcd_clk_i   (lcd_clk),
        .sync_ni     (sync_n),
        .sync_low_o  (sync_low[i]),
        .bp_o        (bp),
        .seg_o       (seg),
        .half_bias_o (half_bias),
        .idle_o      (idle)
    );

    always @(outputs, ready)
      if (ready && ^outputs === 1'bx) $fatal(1, "chip %0d has x or z on an output: %b", i, outputs);
  end

  task automatic pulse(input logic level);
    #500 controller_low = !level;
    #1000 scl_low = 1'b0;
    #1000 scl_low = 1'b1;
  endtask

  task automatic send(input logic [7:0] value);
    for (int at = 7; at >= 0; at--) pulse(value[at]);
    pulse(1'b1);
  endtask

  task automatic start(input logic [7:0] address_byte);
    #2000 controller_low = 1'b1;
    #1000 scl_low = 1'b1;
    send(address_byte);
  endtask

  task automatic stop;
    #500 controller_low = 1'b1;
    #1000 scl_low = 1'b0;
    #1000 controller_low = 1'b0;
  endtask

  // Leaves the transfer open for display data.
  task automatic command(input logic [7:0] opcode);
    start(8'h72);
    if (ControlByte != 0) begin
      send(8'h80);
      send(opcode);
      send(8'h40);
    end else send(opcode & 8'h7F);
  endtask

  task automatic set(input logic [7:0] opcode);
    command(opcode);
    stop();
  endtask

  task automatic frames(input int count);
    repeat (24 * count) @(posedge lcd_clk);
  endtask

  initial #(2.0e9) $fatal(1, "CLK has stopped");

  string trace;
  initial begin
    if (!$value$plusargs("trace=%s", trace)) $fatal(1, "give +trace=<file>");
    $dumpfile(trace);
    $dumpvars(3, tb);
    #510 rst_n = 1'b1;
    #1_000_000;

    // PCA85262 section 7.4.
    start(8'h00);
    stop();
    set(8'hC0);
    set(8'h00);
    set(8'hE0);
    set(8'hF8);
    set(8'hF0);

    // Each chip's RAM: A5h throughout the first, 3Ch throughout the second.
    for (int chip = 0; chip < Chips; chip++) begin
      set(8'hE0 | 8'(chip));
      command(8'h00);
      repeat (Columns / 2) send(chip == 0 ? 8'hA5 : 8'h3C);
      stop();
    end
    // The display register keeps what it took from RAM before, until the next slot.
    set(8'hC8);
    frames(1);
    ready = 1'b1;

    set(8'hC9);  // static
    frames(5);
    set(8'hCE);  // 1:2, 1/2 bias
    frames(5);
    set(8'hCB);  // 1:3
    frames(5);
    set(8'hC8);  // 1:4
    set(8'hF1);  // one period of blinking
    frames(34);
    set(8'hF0);
    frames(5);
    $finish;
  end

endmodule
