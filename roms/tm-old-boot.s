; The TM11's old bootstrap, which starts the tape's first record, as Unix V4 and V6 need.
; tm-boot.s does the work.

SKIP = 165004

        . = 165170
start:  clr     r3              ; records to pass over
        jmp     @#SKIP

        .end    start
