// Tells commands from display data within one transfer, by the C bit (PCA85262 table 6) or by
// control bytes. It needs no reset: a START sets it up.
module lcd_framing #(
    parameter bit ControlByte = 1'b0
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       start_i,
    input  logic       byte_valid_i,
    input  logic [7:6] byte_i,
    // What the byte now being received is. A control byte is neither.
    output logic       is_command_o,
    output logic       is_data_o
);

  logic data_q;

  if (ControlByte) begin : gen_control_byte
    logic control_q;  // the next byte is a control byte
    logic more_q;  // bit CO of the last one

    always_ff @(posedge clk_i or negedge rst_ni) begin
      if (!rst_ni) begin
        control_q <= 1'b1;
        more_q    <= 1'b0;
        data_q    <= 1'b0;
      end else if (start_i) begin
        control_q <= 1'b1;
      end else if (byte_valid_i) begin
        control_q <= !control_q && more_q;
        if (control_q) {more_q, data_q} <= byte_i;
      end
    end

    assign is_command_o = !control_q && !data_q;
    assign is_data_o = !control_q && data_q;
  end else begin : gen_c_bit
    logic unused_rs;
    assign unused_rs = byte_i[6];

    always_ff @(posedge clk_i or negedge rst_ni) begin
      if (!rst_ni) data_q <= 1'b0;
      else if (start_i) data_q <= 1'b0;
      else if (byte_valid_i && !byte_i[7]) data_q <= 1'b1;
    end

    assign is_command_o = !data_q;
    assign is_data_o = data_q;
  end

endmodule
