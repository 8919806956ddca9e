// The sequence of PCA85262 section 7.4 brings one chip from any state, without a reset, to the
// state that its commands name. The bus runs at 400 kHz; the operands, CLK and SYNC may be anything.
module init_proof (
    input logic clk_i,
    input logic osc_i,
    input logic lcd_clk_i,
    input logic sync_ni
);

  logic rst_ni, scl_i, sda_i;

  `include "chip.svh"

  (* anyconst *) logic [2:0] bias_and_mode;
  (* anyconst *) logic [PointerBits-1:0] column;
  (* anyconst *) logic [SubaddrBits-1:0] subaddress;
  (* anyconst *) logic [1:0] banks;
  (* anyconst *) logic [2:0] blink;

  localparam int Bytes = 6 + ControlByte + (PointerBits == 8);

  logic [7:0] address, mode_set, wide_column;
  logic [23:0] others;
  logic [8*Bytes-1:0] bytes;
  assign address = {6'b011100, sa0_i, 1'b0};
  assign mode_set = {5'b11000, bias_and_mode};
  assign wide_column = 8'(column);
  assign others = {5'b11100, 3'(subaddress), 6'b111110, banks, ControlByte, 4'b1110, blink};

  if (!ControlByte) begin : gen_c_bit
    assign bytes = {address, mode_set, 1'b1, wide_column[6:0], others};
  end else if (PointerBits < 8) begin : gen_control_byte
    assign bytes = {address, 8'h00, mode_set, wide_column, others};
  end else begin : gen_split_pointer
    assign bytes = {address, 8'h00, mode_set, 4'h0, column[7:4], 4'h4, column[3:0], others};
  end

  // A step is one bit, START or STOP, and lasts 50 cycles of 50 ns.
  localparam int FirstStop = 10;
  localparam int SecondStart = 11;
  localparam int SecondStop = SecondStart + 9 * Bytes + 1;
  localparam int Done = SecondStop + 2;

  // SDA in each step, as the controller drives it while SCL rises.
  logic [Done:0] levels, answers;
  always_comb begin
    {levels, answers} = '0;
    {levels[0], levels[9], levels[SecondStart], levels[Done-:2]} = '1;
    for (int i = 0; i < Bytes; i++) begin
      for (int b = 0; b < 8; b++) levels[SecondStart+1+9*i+b] = bytes[8*(Bytes-i)-1-b];
      {levels[SecondStart+9*(i+1)], answers[SecondStart+9*(i+1)]} = '1;
    end
  end

  logic [6:0] step_q = '0;
  logic [5:0] cycle_q = '0;
  logic sda_q = 1'b1;

  logic is_start, is_stop;
  assign is_start = step_q == 0 || step_q == SecondStart;
  assign is_stop  = step_q == FirstStop || step_q == SecondStop;

  always_ff @(posedge clk_i) begin
    if (step_q != Done)
      {step_q, cycle_q} <= cycle_q == 49 ? {step_q + 7'd1, 6'd0} : {step_q, cycle_q + 6'd1};
    if (cycle_q == 1) sda_q <= levels[step_q];
    if (cycle_q == 37 && (is_start || is_stop)) sda_q <= is_stop;
  end

  assign rst_ni = 1'b1;
  assign scl_i  = cycle_q >= 26 || is_start || step_q > SecondStop;
  assign sda_i  = sda_q && !sda_low_o;

  logic [PointerBits+11:0] state, named;
  assign state = {
    enable,
    half_bias,
    mode,
    pointer,
    counter_q,
    input_bank,
    output_bank,
    blink_alternate,
    blink_rate
  };
  assign named = {1'b0, bias_and_mode, column, 3'(subaddress), banks, blink};

  always_comb begin
    if (step_q >= SecondStart && scl_i)
      every_byte_is_acknowledged : assert (sda_low_o == answers[step_q]);
    if (step_q == Done) state_is_defined : assert (state == named);

    chip_hides_the_start : cover (step_q == 0 && cycle_q == 49 && sda_low_o);
    sequence_ends : cover (step_q == Done);
  end

endmodule
