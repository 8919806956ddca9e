// Counts the 24 clocks of a frame, keeps a cascade in step through SYNC, and picks the RAM row
// for each slot, with bank and blinking applied (PCA85262 sections 7.1.5.1, 7.2.3, 7.3.5.1, 14.1).
// lcd_clk_i and sync_ni are asynchronous. All that an edge decides, it decides in one cycle, so a
// command that races with it falls wholly before or wholly after.
module lcd_timing (
    input  logic       clk_i,
    input  logic       rst_ni,
    input  logic       lcd_clk_i,
    input  logic       sync_ni,
    output logic       sync_low_o,
    input  logic [1:0] mode_i,
    input  logic       output_bank_i,
    input  logic       blink_alternate_i,
    input  logic [1:0] blink_rate_i,
    output logic       advance_o,          // clock_o changes at the end of this cycle
    output logic [4:0] clock_o,
    output logic       load_o,             // for one cycle: a slot has begun
    output logic [1:0] row_o,              // with load_o: the RAM row to show
    output logic       dark_o,             // with load_o: show nothing instead
    output logic       idle_o
);

  logic lcd_clk, lcd_clk_last, lcd_clk_idle;
  logic sync, sync_last, sync_idle;

  lcd_edge_sync #(
      .ResetLevel(1'b1)
  ) u_lcd_clk (
      .clk_i,
      .rst_ni,
      .line_i (lcd_clk_i),
      .level_o(lcd_clk),
      .last_o (lcd_clk_last),
      .idle_o (lcd_clk_idle)
  );

  lcd_edge_sync #(
      .ResetLevel(1'b0)
  ) u_sync (
      .clk_i,
      .rst_ni,
      .line_i (sync_ni),
      .level_o(sync),
      .last_o (sync_last),
      .idle_o (sync_idle)
  );

  // The first clock of the last backplane's slot.
  function automatic logic [4:0] sync_clock(input logic [1:0] mode);
    case (mode)
      lcd_pkg::ModeStatic: sync_clock = 5'd0;
      lcd_pkg::ModeMux2: sync_clock = 5'd12;
      lcd_pkg::ModeMux3: sync_clock = 5'd16;
      default: sync_clock = 5'd18;
    endcase
  endfunction

  // {a slot begins at this clock, which slot}
  function automatic logic [2:0] slot_from(input logic [1:0] mode, input logic [4:0] clock);
    case (clock)
      5'd0: slot_from = {1'b1, 2'd0};
      5'd6: slot_from = {mode == lcd_pkg::ModeMux4, 2'd1};
      5'd8: slot_from = {mode == lcd_pkg::ModeMux3, 2'd1};
      5'd12: slot_from = mode == lcd_pkg::ModeMux2 ? 3'b1_01 : {mode == lcd_pkg::ModeMux4, 2'd2};
      5'd16: slot_from = {mode == lcd_pkg::ModeMux3, 2'd2};
      5'd18: slot_from = {mode == lcd_pkg::ModeMux4, 2'd3};
      default: slot_from = '0;
    endcase
  endfunction

  // {load_o, dark_o, row_o} on reaching a clock, with this many sixteens of frames counted.
  function automatic logic [3:0] fetch(input logic [4:0] clock, input logic [2:0] sixteens);
    logic begins, banked, second_half, swap;
    logic [1:0] slot;
    logic [3:0] halves;
    {begins, slot} = slot_from(mode_i, clock);
    halves = {sixteens, 1'b0};
    second_half = halves[blink_rate_i];
    banked = mode_i == lcd_pkg::ModeStatic || mode_i == lcd_pkg::ModeMux2;
    swap = second_half && blink_alternate_i && banked;
    fetch = {begins, second_half && !swap, banked ? output_bank_i ^ swap : slot[1], slot[0]};
  endfunction

  logic [6:0] frames_q;  // since blinking began
  logic [3:0] fetched_q;  // {load_o, dark_o, row_o}

  logic step, jump;
  assign step = lcd_clk && !lcd_clk_last;
  assign jump = !sync && sync_last && !sync_low_o;

  // Without a reset, the counter may power on beyond 23.
  function automatic logic wraps(input logic [4:0] clock);
    wraps = clock >= 5'd23;
  endfunction

  function automatic logic [4:0] stepped(input logic [4:0] clock);
    stepped = wraps(clock) ? '0 : clock + 5'd1;
  endfunction

  function automatic logic [4:0] next_clock(input logic [4:0] clock);
    next_clock = jump ? sync_clock(mode_i) : stepped(clock);
  endfunction

  function automatic logic [6:0] next_frames(input logic [6:0] frames);
    next_frames = frames + 7'(step && wraps(clock_o));
  endfunction

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      fetched_q <= '0;
      sync_low_o <= 1'b0;
      frames_q <= '0;
      clock_o <= '0;
    end else begin
      if (advance_o) begin
        fetched_q <= fetch(next_clock(clock_o), 3'(next_frames(frames_q) >> 4));
        clock_o   <= next_clock(clock_o);
        frames_q  <= next_frames(frames_q);
      end else begin
        fetched_q[3] <= 1'b0;
      end

      if (!lcd_clk) sync_low_o <= 1'b0;
      else if (step) sync_low_o <= stepped(clock_o) == sync_clock(mode_i);

      if (blink_rate_i == 2'd0) frames_q <= '0;
    end
  end

  assign {load_o, dark_o, row_o} = fetched_q;
  assign advance_o = step || jump;
  assign idle_o = lcd_clk_idle && sync_idle && !load_o && (lcd_clk || !sync_low_o) &&
                  (blink_rate_i != 2'd0 || frames_q == '0);

endmodule
