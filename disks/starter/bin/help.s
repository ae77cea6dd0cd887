; help: lists the commands.

        .include "../lib/start.s"

main:   mov     #text, r0
        jmp     puts

text:   .ascii  "Files    ls [-la]  cat  cp  mv  rm  cmp  wc  sum  echo"<NL>
        .ascii  "         cd  pwd  mkdir  rmdir"<NL>
        .ascii  "Disks    dd if=FILE of=FILE bs=N count=N skip=N seek=N"<NL>
        .ascii  "         sync  mount DEVICE DIRECTORY  umount DEVICE"<NL>
        .ascii  "Others   time COMMAND  sleep SECONDS  kill PROCESS  wait  sh FILE"<NL>
        .ascii  "Shell    a; b   a &   a | b   a <in >out   a >>log   'quotes'   * ?"<NL>
        .ascii  "Devices  /dev/rk0 to rk7 go through the buffer cache."<NL>
        .ascii  "         /dev/rrk0 to rrk7 are raw. /dev/ram and rram have no arm."<NL>
        .asciz  "Samples  /big has 400 blocks, /medium 40 and /small 1."<NL>

usage:  .asciz  "help"
