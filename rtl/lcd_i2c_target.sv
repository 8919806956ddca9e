// A write-only I2C target at 0x38 + SA0 (PCA85262 sections 8.4, 8.5 and 8.7).
// A byte is handed over when SCL falls after its eighth bit, and ack_i must answer in that cycle.
// It needs no reset: a START sets it up from any state.
module lcd_i2c_target (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       sa0_i,
    input  logic       sda_i,
    input  logic       scl_low_i,
    input  logic       scl_rise_i,
    input  logic       scl_fall_i,
    input  logic       start_i,
    input  logic       stop_i,
    output logic       sda_low_o,
    output logic       byte_valid_o,  // a byte after our address
    output logic [7:0] byte_o,
    input  logic       ack_i,
    output logic       idle_o
);

  typedef enum logic [1:0] {
    StIgnore,
    StAddress,
    StPayload,
    StAcknowledge
  } state_e;

  // A chip that powers on holding SDA low hides the START of section 7.4 from the other chips of a
  // cascade, and one of them may then acknowledge across the STOP. So SDA is pulled only while
  // the shift register, idle in that slot, holds this value: few random states do.
  localparam logic [7:0] AckKey = 8'hAC;
  localparam logic [3:0] Full = 4'd8;

  state_e state_q;
  logic [3:0] count_q;
  logic [7:0] shift_q;

  logic pull_d;

  always_comb begin
    pull_d = 1'b0;
    if (state_q == StAcknowledge) begin
      pull_d = count_q == Full && (sda_low_o || scl_low_i) && shift_q == AckKey;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) sda_low_o <= 1'b0;
    else sda_low_o <= pull_d;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= StIgnore;
      count_q <= '0;
      shift_q <= '0;
    end else if (start_i) begin
      state_q <= StAddress;
      count_q <= '0;
    end else if (stop_i) begin
      state_q <= StIgnore;
    end else if (scl_rise_i) begin
      if (state_q == StAddress || state_q == StPayload) begin
        count_q <= count_q + 4'd1;
        shift_q <= {shift_q[6:0], sda_i};
      end
    end else if (scl_fall_i) begin
      if (state_q == StAcknowledge) begin
        state_q <= StPayload;
        count_q <= '0;
      end else if (count_q == Full && state_q == StAddress) begin
        if (shift_q == {6'b011100, sa0_i, 1'b0}) state_q <= StAcknowledge;
        else state_q <= StIgnore;
        shift_q <= AckKey;
      end else if (count_q == Full && state_q == StPayload) begin
        state_q <= StAcknowledge;
        shift_q <= ack_i ? AckKey : '0;
      end
    end
  end

  assign byte_valid_o = scl_fall_i && count_q == Full && state_q == StPayload;
  assign byte_o = shift_q;
  assign idle_o = sda_low_o == pull_d;

endmodule
