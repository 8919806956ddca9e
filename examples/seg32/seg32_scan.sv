// Frame timing, blinking, SYNC and the output levels (sections 7.2.3, 7.1.5.1, 14.1 and 7.9).
// The settings and the picture are taken once a frame, so a write never leaves DC on the glass.
module seg32_scan #(
    parameter bit FrameInversion = 1'b1
) (
    input  wire             clk,
    input  wire             sync_n,
    input  wire [3:0][31:0] ram,
    input  wire [1:0]       last_row,
    input  wire             enable,
    input  wire             half_bias,
    input  wire             output_bank,
    input  wire             blink_banks,
    input  wire [1:0]       blink_rate,
    output wire             pull_sync,
    output wire [3:0][1:0]  com,
    output wire [1:0]       seg        [32],
    output logic            thirds
);
  // In every drive mode this clock belongs to the last backplane.
  localparam logic [4:0] SyncTick = 5'd21;

  logic [4:0] tick;
  wire frame_ends = tick >= 5'd23;

  // The flag differs from its copy between a falling SYNC and the next rising CLK.
  logic sync_flag, sync_copy, sync_due;
  always_ff @(negedge sync_n) sync_flag <= !sync_copy;
  always_ff @(negedge clk) sync_due <= enable && tick == SyncTick;
  assign pull_sync = sync_due && tick == SyncTick;

  always_ff @(posedge clk) begin
    sync_copy <= sync_flag;
    if (sync_flag != sync_copy) tick <= SyncTick + 5'd1;
    else tick <= frame_ends ? 5'd0 : tick + 5'd1;
  end

  // One turn is 32, 64 or 128 frames (table 12), and starts with the blinked half.
  logic [6:0] blink_phase;
  wire steady = blink_rate == 2'd0;
  always_ff @(posedge clk or posedge steady) begin
    if (steady) blink_phase <= '1;
    else if (frame_ends) blink_phase <= blink_phase - (7'd8 >> blink_rate);
  end

  wire has_banks = last_row < 2'd2;
  wire blinked = blink_rate != 2'd0 && blink_phase[6];
  wire swapped = blinked && blink_banks && has_banks;

  logic [3:0][31:0] picture;
  logic [1:0] last_slot;
  logic dark;
  always_ff @(posedge clk) begin
    if (frame_ends) begin
      picture <= has_banks && output_bank != swapped ? ram >> 64 : ram;
      last_slot <= last_row;
      thirds <= !half_bias;
      dark <= !enable || blinked && !swapped;
    end
  end

  // The frame is cut into two steps for each backplane.
  wire [2:0] slots = {1'b0, last_slot} + 3'd1;
  wire [2:0] step = 3'(8'(tick) * 8'(slots) / 8'd12);
  wire second = FrameInversion ? step >= slots : step[0];
  wire [1:0] slot = FrameInversion ? 2'(second ? step - slots : step) : step[2:1];

  // The taps in the first polarity. The second mirrors them, which is their complement.
  wire [1:0] mirror = {2{second}};
  wire [1:0] com_idle = thirds ? 2'd1 : 2'd2;
  wire [1:0] seg_off = thirds && last_slot != 2'd0 ? 2'd2 : 2'd3;

  for (genvar n = 0; n < 4; n++) begin : g_com
    // Spare backplanes repeat active ones (section 7.9.1).
    wire [1:0] follows = last_slot == 2'd2 && n == 3 ? 2'd1 : 2'(3'(n) % slots);
    assign com[n] = dark ? 2'd3 : mirror ^ (follows == slot ? 2'd3 : com_idle);
  end

  for (genvar n = 0; n < 32; n++) begin : g_seg
    assign seg[n] = dark ? 2'd3 : mirror ^ (picture[slot][n] ? 2'd0 : seg_off);
  end
endmodule
