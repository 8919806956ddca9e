// The I2C target (section 8), clocked by SCL and SDA themselves.
// The strobes are for flip-flops on the falling edge of SCL.
module seg32_bus (
    input  wire       scl,
    input  wire       sda,
    input  wire       sa0,
    input  wire       selected,      // the column under the pointer is in this chip
    output wire       pull_sda,
    output wire [6:0] opcode,        // the last seven bits received
    output wire       command_done,  // opcode is a command, and its acknowledge is ending
    output wire       data_bit,      // opcode[0] is a bit of display data
    output wire       first_bit,
    output wire       last_bit
);
  typedef enum logic [1:0] {
    Deaf,
    Address,
    Command,
    Data
  } expecting_e;

  // One-hot, so that hardly any power-on state pulls SDA and hides the first START.
  localparam logic [8:0] FirstBit = 9'h001, LastBit = 9'h080, Acknowledge = 9'h100;

  expecting_e expecting;
  logic [8:0] beat;
  logic [7:0] received;
  logic answer;

  // A flag differs from its copy between a START or STOP and the next falling SCL.
  logic start_flag, start_copy, stop_flag, stop_copy;
  always_ff @(negedge sda) if (scl) start_flag <= !start_copy;
  always_ff @(posedge sda) if (scl) stop_flag <= !stop_copy;
  wire interrupted = start_flag != start_copy || stop_flag != stop_copy;

  always_ff @(posedge scl) if (beat != Acknowledge) received <= {received[6:0], sda};

  wire called = received == {6'b011100, sa0, 1'b0};

  always_ff @(negedge scl) begin
    start_copy <= start_flag;
    stop_copy <= stop_flag;
    beat <= {beat[7:0], beat[8]};
    answer <= expecting == Command || expecting == Address && called || expecting == Data && selected;
    if (interrupted) begin
      // SDA is low if the last condition was a START.
      expecting <= sda ? Deaf : Address;
      beat <= FirstBit;
    end else if (beat == Acknowledge) begin
      if (expecting == Address) expecting <= called ? Command : Deaf;
      if (expecting == Command && !received[7]) expecting <= Data;
    end
  end

  assign pull_sda = answer && beat == Acknowledge;
  assign opcode = received[6:0];
  assign command_done = !interrupted && expecting == Command && beat == Acknowledge;
  assign data_bit = !interrupted && expecting == Data && beat != Acknowledge;
  assign first_bit = beat == FirstBit;
  assign last_bit = beat == LastBit;
endmodule
