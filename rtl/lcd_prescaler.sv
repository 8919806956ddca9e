// Divides the oscillator down to CLK (PCA85233 section 7.2.1, PCF85132 section 7.1.6).
// osc_i is asynchronous, and each of its levels must last two periods of clk_i.
module lcd_prescaler #(
    // Divide as frequency-ctrl says, and only while the display is enabled. Otherwise by 64, always.
    parameter bit FrequencyCtrl = 1'b0
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       osc_i,
    input  logic       enable_i,
    input  logic [2:0] frequency_i,
    output logic       lcd_clk_o,
    output logic       idle_o
);

  // One less than the divisors of PCF85132 table 12.
  function automatic logic [6:0] last_count(input logic [2:0] frequency);
    case (FrequencyCtrl ? frequency : 3'd3)
      3'd0: last_count = 7'd79;
      3'd1: last_count = 7'd73;
      3'd2: last_count = 7'd67;
      3'd4: last_count = 7'd59;
      3'd5: last_count = 7'd55;
      3'd6: last_count = 7'd52;
      default: last_count = 7'd63;
    endcase
  endfunction

  logic osc, osc_last;

  lcd_edge_sync #(
      .ResetLevel(1'b1)
  ) u_osc (
      .clk_i,
      .rst_ni,
      .line_i (osc_i),
      .level_o(osc),
      .last_o (osc_last),
      .idle_o
  );

  logic [6:0] count_q;

  // E only withholds the rising edge, so a cascade never gets a runt pulse.
  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      count_q   <= '0;
      lcd_clk_o <= 1'b0;
    end else if (osc && !osc_last) begin
      if (count_q >= last_count(frequency_i)) begin
        count_q   <= '0;
        lcd_clk_o <= enable_i || !FrequencyCtrl;
      end else begin
        if (count_q >= last_count(frequency_i) >> 1) lcd_clk_o <= 1'b0;
        count_q <= count_q + 7'd1;
      end
    end
  end

endmodule
