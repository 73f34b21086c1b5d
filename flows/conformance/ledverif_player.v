// Plays a score to a harness on Icarus, and logs its outputs. It does what player.cpp does.
`timescale 1ps / 1ps

module ledverif_player #(
    parameter integer WORDS = 2
);

  localparam integer CLOCKS = 16;
  localparam [63:0] SECOND = 64'd1_000_000_000_000;
  localparam [31:0] HEARTBEAT = 32'hffff_ffff;

  reg  [        63:0] host;
  wire [32*WORDS-1:0] sense;

  ledverif_harness u_harness (
      .host_i (host),
      .sense_o(sense)
  );

  reg [8*4096-1:0] path;
  reg [63:0] finish, clocks, edges, due, change;
  reg [63:0] clock_lsb[0:CLOCKS-1], clock_hz[0:CLOCKS-1], clock_start[0:CLOCKS-1];
  reg ready;
  integer score, log, index;

  task automatic read_number(output reg [63:0] number);
    if ($fread(number, score) != 8) $finish;
  endtask

  task automatic write_record(input reg [31:0] word, input reg [31:0] value);
    $fwrite(log, "%u", {value, word, $time});
  endtask

  initial begin
    if ($value$plusargs("score=%s", path)) score = $fopen(path, "rb");
    if ($value$plusargs("log=%s", path)) log = $fopen(path, "wb");
    read_number(finish);
    read_number(host);
    read_number(clocks);
    for (index = 0; index < clocks; index = index + 1) begin
      read_number(clock_lsb[index]);
      read_number(clock_hz[index]);
      read_number(clock_start[index]);
    end
    ready = 1;
    read_number(edges);
    repeat (edges) begin
      read_number(due);
      read_number(change);
      if (due != $time) #(due - $time);
      // Not at once: the clocks' flip-flops sample a pin before it changes.
      for (index = 0; index < change[39:32]; index = index + 1) host[change[47:40]+index] <= change[index];
    end
  end

  initial begin
    wait (ready);
    while ($time < finish) begin
      #(finish - $time < 20_000_000 ? finish - $time : 20_000_000) write_record(HEARTBEAT, 0);
      $fflush(log);
    end
    $finish(0);
  end

  genvar n;
  generate
    for (n = 0; n < CLOCKS; n = n + 1) begin : g_clock
      reg [63:0] toggles, whole, rest, error;
      reg [5:0] lsb;
      initial begin
        wait (ready && n < clocks);
        {lsb, toggles, error} = {clock_lsb[n][5:0], clock_hz[n] << 1, 64'd0};
        {whole, rest} = {SECOND / toggles, SECOND % toggles};
        #(clock_start[n]);
        forever begin
          host[lsb] = !host[lsb];
          error = error + rest;
          if (error < toggles) #(whole);
          else #(whole + 1) error = error - toggles;
        end
      end
    end
    for (n = 0; n < WORDS; n = n + 1) begin : g_word
      wire [31:0] word = sense[32*n+:32];
      initial begin
        wait (ready);
        forever begin
          write_record(n, word);
          @(word);
        end
      end
    end
  endgenerate

endmodule
