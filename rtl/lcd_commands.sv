// Decodes commands and holds what they set (table 5 of the PCA85262, PCA85233 and PCF85132).
// The pointer and the subaddress counter live in lcd_pointer, so those commands leave as pulses.
// Any other opcode does nothing.
module lcd_commands #(
    parameter bit ControlByte   = 1'b0,
    // 8 means two commands of four bits.
    parameter int PointerBits   = 5,
    parameter int SubaddrBits   = 2,
    parameter bit FrequencyCtrl = 1'b0
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       valid_i,
    input  logic [7:0] command_i,
    output logic       mode_set_o,
    output logic       load_pointer_o,
    output logic       device_select_o,
    output logic       enable_o,
    output logic       half_bias_o,
    output logic [1:0] mode_o,
    output logic       input_bank_o,
    output logic       output_bank_o,
    output logic       blink_alternate_o,
    output logic [1:0] blink_rate_o,
    output logic [2:0] frequency_o
);

  // Where bit 7 is the C bit, it is no part of the opcode.
  logic high, low;
  assign high = command_i[7] || !ControlByte;
  assign low  = !command_i[7] || !ControlByte;

  logic is_mode_set, is_device_select, is_load_pointer;
  assign is_mode_set = high && command_i[6:5] == 2'b10 && !(ControlByte && command_i[4]);
  assign is_device_select = high && command_i[6:3] == 4'b1100 &&
                            (SubaddrBits == 3 || !command_i[2]);
  assign is_load_pointer = low && (PointerBits == 8 ? command_i[5:4] == 2'b00
                                                    : command_i[6:0] >> PointerBits == '0);

  logic [2:0] pulses;
  assign pulses = valid_i ? {is_mode_set, is_device_select, is_load_pointer} : '0;
  assign {mode_set_o, device_select_o, load_pointer_o} = pulses;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {enable_o, half_bias_o, mode_o}   <= {2'b00, lcd_pkg::ModeMux4};
      {input_bank_o, output_bank_o}     <= '0;
      {blink_alternate_o, blink_rate_o} <= '0;
      frequency_o                       <= 3'd3;
    end else if (valid_i && high) begin
      if (mode_set_o) {enable_o, half_bias_o, mode_o} <= command_i[3:0];
      if (command_i[6:2] == 5'b11110) {input_bank_o, output_bank_o} <= command_i[1:0];
      if (command_i[6:3] == 4'b1110) {blink_alternate_o, blink_rate_o} <= command_i[2:0];
      if (FrequencyCtrl && command_i[6:3] == 4'b1101) frequency_o <= command_i[2:0];
    end
  end

endmodule
