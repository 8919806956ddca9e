// seg32 with a fault that +fault=NAME chooses, so that one build serves many tests.
// Most strike on the 30th rising SCL.
module faulty (
    input  wire       scl_i,
    inout  wire       SDA,
    inout  wire       SYNC,
    inout  wire       CLK,
    input  wire       ext_clk_i,
    input  wire       osc_i,
    input  wire       sa0_i,
    input  wire [1:0] subaddr_i,
    output wire [7:0] bp_o,
    output wire [1:0] seg_o[32],
    output wire       half_bias_o
);
  wire thirds;
  assign half_bias_o = !thirds;
  seg32 chip (
      .SCL(scl_i), .SDA, .SYNC_N(SYNC), .CLK, .OSC(ext_clk_i), .RC(osc_i),
      .SA0(sa0_i), .A0(subaddr_i[0]), .A1(subaddr_i[1]), .T1(1'b0),
      .COM0(bp_o[1:0]), .COM1(bp_o[3:2]), .COM2(bp_o[5:4]), .COM3(bp_o[7:6]),
      .SEG(seg_o), .THIRDS(thirds)
  );

  string fault;
  initial begin
    void'($value$plusargs("fault=%s", fault));
    if (fault == "finish-at-once") $finish;
  end
  final if (fault == "fatal-at-end") $fatal(1, "left over");

  int edges = 0;
  logic ringing = 0, stuck = 0, echoing = 0;
  always @(posedge scl_i) begin
    edges <= edges + 1;
    if (edges == 79) begin
      if (fault == "finish-twice") begin
        $finish;
        $finish;
      end
      if (fault == "stop") $stop;
      if (fault == "fatal") $fatal(1, "gave up");
      assert (fault != "assertion") else $error("bit %0d is wrong", edges);
      if (fault == "chatter") begin
        $display("by display");
        $fdisplay(32'h8000_0001, "by descriptor");
        $fdisplay(1, "by channel");
      end
      while (fault == "endless-loop" && edges != 0) edges <= 0;
      ringing <= fault == "ring";
      stuck <= fault == "stuck-sda";
      echoing <= fault == "echo";
    end
  end

  wire ring = ringing && !ring;
  always @(posedge ring) if (!ringing) $stop;

  // An echo pulls SYNC whenever it is high.
  assign SDA = stuck ? 1'b0 : 1'bz;
  assign SYNC = echoing && SYNC ? 1'b0 : 1'bz;
endmodule
