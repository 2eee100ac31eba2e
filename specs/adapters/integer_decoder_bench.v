// Feeds inputs.hex to `integer_decoder`, and writes its results to answers.hex (INTEGER-6, INTEGER-7).

`include "parameters.vh"

module integer_decoder_bench;
    localparam SAMPLE = 2 * `GKP_CONVERTER_BITS + 1;

    reg [SAMPLE*`GKP_STAGES-1:0] inputs[0:`GKP_VECTORS-1];
    reg clock = 0, start = 0, valid = 0, outcome;
    reg [`GKP_CONVERTER_BITS-1:0] q, p;
    wire done;
    wire signed [`GKP_SUM_BITS-1:0] log_odds;

    integer_decoder decoder (clock, start, valid, outcome, q, p, done, log_odds);

    task tick;
        begin
            #1 clock = 1;
            #1 clock = 0;
        end
    endtask

    integer answers, vector, stage;
    initial begin
        $readmemh("inputs.hex", inputs);
        answers = $fopen("answers.hex", "w");
        for (vector = 0; vector < `GKP_VECTORS; vector = vector + 1) begin
            {start, valid} = 2'b10;
            tick;
            {start, valid} = 2'b01;
            for (stage = 0; stage < `GKP_STAGES; stage = stage + 1) begin
                {outcome, q, p} = inputs[vector][SAMPLE*stage+:SAMPLE];
                tick;
            end
            $fdisplay(answers, "%h", done ? log_odds : {`GKP_SUM_BITS{1'bx}});
        end
        $fclose(answers);
        $finish;
    end
endmodule
