// A write-only I2C target for Standard-mode and Fast-mode, with a 7-bit address. It does not
// acknowledge a read, and never stretches SCL. It needs only the files of this folder.
//
// scl_i and sda_i are asynchronous. address_i must stand still during a transfer. A byte is handed
// over when SCL falls after its eighth bit, and ack_i must answer in that same cycle.
// rst_ni may be tied high, as a START sets the target up from any state.
module lcd_i2c_target #(
    // The rate of clk_i: at least 12 MHz.
    parameter int SampleClockHz = 20_000_000
) (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic [6:0] address_i,
    input  logic       scl_i,
    input  logic       sda_i,
    output logic       sda_low_o,
    output logic       start_o,    // for one cycle: a START or repeated START, for any target
    output logic       valid_o,    // for one cycle: data_o is a byte written to this target
    output logic [7:0] data_o,
    input  logic       ack_i,
    output logic       idle_o      // no register will change until an input does
);

  logic sda, scl_low, scl_rise, scl_fall, start, stop, lines_idle;

  lcd_i2c_lines #(
      .SampleClockHz(SampleClockHz)
  ) u_lines (
      .clk_i,
      .rst_ni,
      .scl_i,
      .sda_i,
      .sda_o     (sda),
      .scl_low_o (scl_low),
      .scl_rise_o(scl_rise),
      .scl_fall_o(scl_fall),
      .start_o   (start),
      .stop_o    (stop),
      .idle_o    (lines_idle)
  );

  // The state machine follows every transfer, whoever it is for.
  typedef enum logic [1:0] {
    StIdle,
    StAddress,
    StData,
    StAck
  } state_e;

  state_e state_d, state_q;
  logic [7:0] address_d, address_q;
  logic ack_d, ack_q;
  logic sda_low_d, sda_low_q;

  // The bits of a byte are shifted in behind a marker, which reaches the top with the eighth.
  localparam logic [8:0] NoBits = 9'd1;
  logic [8:0] shift_d, shift_q;

  logic byte_done;
  assign byte_done = shift_q[8] && scl_fall;

  // The address byte is kept for the whole transfer, where one flag would do after a reset. Without
  // a reset, half of all chips would power on with that flag set, and could pull SDA across the
  // START or STOP that initialises the others on the bus. This way, one in 256 powers on addressed.
  logic addressed;
  assign addressed = address_q == {address_i, 1'b0};

  always_comb begin
    state_d   = state_q;
    address_d = address_q;
    ack_d     = ack_q;
    sda_low_d = 1'b0;
    shift_d   = scl_rise ? 9'({shift_q, sda}) : shift_q;

    case (state_q)
      StAddress: begin
        if (byte_done) begin
          address_d = data_o;
          ack_d     = 1'b1;
          state_d   = StAck;
        end
      end

      StData: begin
        if (byte_done) begin
          ack_d   = ack_i;
          state_d = StAck;
        end
      end

      StAck: begin
        // The pull waits until SCL has stopped ringing, and then lasts through the ninth clock.
        sda_low_d = addressed && ack_q && (scl_low || sda_low_q);
        if (scl_fall) begin
          shift_d = NoBits;
          state_d = StData;
        end
      end

      // StIdle waits for a START.
      default: ;
    endcase

    if (stop) state_d = StIdle;
    if (start) begin
      shift_d = NoBits;
      state_d = StAddress;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q   <= StIdle;
      shift_q   <= NoBits;
      address_q <= '0;
      ack_q     <= 1'b0;
      sda_low_q <= 1'b0;
    end else begin
      state_q   <= state_d;
      shift_q   <= shift_d;
      address_q <= address_d;
      ack_q     <= ack_d;
      sda_low_q <= sda_low_d;
    end
  end

  assign sda_low_o = sda_low_q;
  assign start_o   = start;
  assign valid_o   = state_q == StData && byte_done && addressed;
  assign data_o    = shift_q[7:0];
  assign idle_o    = lines_idle && sda_low_d == sda_low_q;

`ifndef SYNTHESIS
  always @(posedge clk_i) begin
    if (sda_low_d && !sda_low_q) begin : PullBeginsOnLowScl_A
      assert (scl_low);
    end
    if (sda_low_d) begin : PullOnlyForOwnAddress_A
      assert (address_q[7:1] == address_i && !address_q[0]);
    end
    if (sda_low_d && scl_fall) begin : FallingSclEndsThePull_A
      assert (state_d != StAck);
    end
    if (valid_o) begin : ByteIsAnswered_A
      assert (state_d == StAck && ack_d == ack_i);
    end
  end
`endif

endmodule
