// The display register, and the ladder tap of every backplane and segment (PCA85262 sections 7.7
// to 7.9). The outputs are registers, so that the analog switches see no decoding glitches.
module lcd_drive #(
    parameter int Columns = 32
) (
    input  logic                 clk_i,
    input  logic                 rst_ni,
    input  logic                 change_i,     // the mode or the clock changes after this cycle
    input  logic                 enable_i,
    input  logic                 half_bias_i,
    input  logic [          1:0] mode_i,
    input  logic [          4:0] clock_i,
    input  logic                 load_i,       // only in the cycle after change_i
    input  logic [  Columns-1:0] row_i,
    output logic [          7:0] bp_o,
    output logic [2*Columns-1:0] seg_o,
    output logic                 half_bias_o,
    output logic                 idle_o
);

  // The taps of phase A. Phase B mirrors the ladder, which inverts them.
  localparam logic [1:0] Selected = 2'd0;
  localparam logic [1:0] Unselected = 2'd2;
  localparam logic [1:0] On = 2'd3;
  localparam logic [1:0] OffThirdBias = 2'd1;
  localparam logic [1:0] OffOtherwise = 2'd0;

  // {slot, in phase B}
  function automatic logic [2:0] phase_at(input logic [1:0] mode, input logic [4:0] clock);
    logic [2:0] eighth;
    eighth = 3'(clock / 5'd3);
    case (mode)
      lcd_pkg::ModeStatic: phase_at = eighth >> 2;
      lcd_pkg::ModeMux2: phase_at = eighth >> 1;
      lcd_pkg::ModeMux3: phase_at = clock[4:2];
      default: phase_at = eighth;
    endcase
  endfunction

  // Unused backplanes repeat others (section 7.9.1).
  function automatic logic [3:0] selected_in(input logic [1:0] mode, input logic [1:0] slot);
    case (mode)
      lcd_pkg::ModeStatic: selected_in = 4'b1111;
      lcd_pkg::ModeMux2: selected_in = slot[0] ? 4'b1010 : 4'b0101;
      lcd_pkg::ModeMux3: selected_in = slot[0] ? 4'b1010 : slot[1] ? 4'b0100 : 4'b0001;
      default: selected_in = 4'b0001 << slot;
    endcase
  endfunction

  // The tap that a level of phase A becomes now. A disabled display has everything at V_LCD.
  function automatic logic [1:0] tap(input logic [1:0] level, input logic phase_b);
    tap = enable_i ? level ^ {2{phase_b}} : 2'd3;
  endfunction

  function automatic logic [7:0] backplanes(input logic [2:0] phase);
    logic [3:0] selected;
    selected = selected_in(mode_i, phase[2:1]);
    for (int i = 0; i < 4; i++) begin
      backplanes[2*i+:2] = tap(selected[i] ? Selected : Unselected, phase[0]);
    end
  endfunction

  // Each bit twice. It is mere wiring, but in whole words, which a simulator is quicker at.
  function automatic logic [15:0] doubled(input logic [7:0] bits);
    logic [15:0] spread;
    spread  = {4'd0, bits[7:4], 4'd0, bits[3:0]};
    spread  = (spread | spread << 2) & 16'h3333;
    spread  = (spread | spread << 1) & 16'h5555;
    doubled = spread | spread << 1;
  endfunction

  function automatic logic [2*Columns-1:0] segments(input logic [Columns-1:0] lit,
                                                    input logic phase_b);
    logic [1:0] on, off;
    logic [15:0] pairs;
    on  = tap(On, phase_b);
    off = tap(half_bias_i || mode_i == lcd_pkg::ModeStatic ? OffOtherwise : OffThirdBias, phase_b);
    for (int i = 0; i < Columns / 8; i++) begin
      pairs = doubled(lit[8*i+:8]);
      // In this form an x from unwritten RAM does not reach a disabled display.
      segments[16*i+:16] = {8{off}} ^ pairs & {8{on ^ off}};
    end
  endfunction

  logic refresh_q;
  logic [Columns-1:0] display_q, display_d;

  assign display_d = load_i ? row_i : display_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      bp_o        <= '1;
      seg_o       <= '1;
      half_bias_o <= 1'b0;
      display_q   <= '0;
      refresh_q   <= 1'b0;
    end else begin
      if (refresh_q) begin
        bp_o        <= backplanes(phase_at(mode_i, clock_i));
        seg_o       <= segments(display_d, 1'(phase_at(mode_i, clock_i)));
        half_bias_o <= half_bias_i && mode_i != lcd_pkg::ModeStatic;
        display_q   <= display_d;
      end
      refresh_q <= change_i;
    end
  end

  assign idle_o = !refresh_q;

endmodule
