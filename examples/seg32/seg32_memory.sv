// The command registers (section 7.1) and the display RAM (section 7.3), on the falling edge of SCL.
// Each bit of display data is stored as it arrives.
module seg32_memory (
    input  wire              scl,
    input  wire  [1:0]       subaddress,
    input  wire  [6:0]       opcode,
    input  wire              command_done,
    input  wire              data_bit,
    input  wire              first_bit,
    input  wire              last_bit,
    output wire              selected,
    output logic [3:0][31:0] ram,
    output logic [1:0]       last_row,      // active backplanes, less one
    output logic             enable,
    output logic             half_bias,
    output logic             output_bank,
    output logic             blink_banks,
    output logic [1:0]       blink_rate
);
  logic [4:0] pointer;
  logic [1:0] device, next_row;
  logic input_bank;
  // Data ran past the last column. Each chip of a cascade is addressed separately (section 7.3.3),
  // so none takes more until a command says where it goes.
  logic overrun;

  wire [1:0] row = first_bit ? 2'd0 : next_row;
  wire [1:0] ram_row = row | {input_bank && last_row < 2'd2, 1'b0};
  assign selected = device == subaddress && !overrun;

  always_ff @(negedge scl) begin
    if (command_done) begin
      // Only the bits that tell the five commands apart are decoded.
      unique casez (opcode[6:3])
        4'b0???: {overrun, pointer} <= {1'b0, opcode[4:0]};
        4'b10??: {enable, half_bias, last_row} <= {opcode[3:2], opcode[1:0] - 2'd1};
        4'b110?: {overrun, device} <= {1'b0, opcode[1:0]};
        4'b1110: {blink_banks, blink_rate} <= opcode[2:0];
        4'b1111: {input_bank, output_bank} <= opcode[1:0];
      endcase
    end else if (data_bit) begin
      if (selected) ram[ram_row][pointer] <= opcode[0];
      next_row <= row + 2'd1;
      if (row == last_row || last_bit) begin
        next_row <= 2'd0;
        {device, pointer} <= {device, pointer} + 7'd1;
        if (&pointer) overrun <= 1'b1;
      end
    end
  end
endmodule
