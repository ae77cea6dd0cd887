// The functions of the hosted kernel that a call chain shows. Any other counts as part of its caller.
//
// Each is listed under its file, as `name` or `Class.method`. After `=` comes the function that does the same job in
// V6, if its name is another; `=-` says that V6 has none. `!` marks an interrupt handler.

export const SHOWN_ROUTINES: Readonly<Record<string, string>> = {
  'block/bio.ts': `incore getblk bread breada bwrite bawrite bdwrite brelse bflush clrbuf
    biodone=iodone biowait=iowait`,
  'block/physio.ts': 'BareRawIo.perform=physio',
  'kernel/core/scheduler.ts': 'sleep wakeup setrun Scheduler.choose=swtch',
  'kernel/core/line-clock.ts': '!LineClock.tick=clock',
  'kernel/drivers/rk.ts': `RkDriver.strategy=rkstrategy RkDriver.start=rkstart RkDriver.transfer=devstart
    !RkDriver.interrupt=rkintr RkDriver.endTransfer=rkintr`,
  'kernel/drivers/disk.ts': `DiskDriver.strategy=rpstrategy DiskDriver.start=rpstart !DiskDriver.interrupt=rpintr
    DiskDriver.endTransfer=rpintr`,
  'kernel/drivers/rl.ts': 'RlDriver.transfer=- RlDriver.seek=-',
  'kernel/drivers/rp.ts': 'RpDriver.transfer=devstart',
  'kernel/drivers/hp.ts': 'HpDriver.transfer=rhstart',
  'kernel/drivers/rf.ts': 'RfDriver.transfer=devstart',
  'kernel/drivers/tm.ts': `TmDriver.close=tmclose TmDriver.perform=tcommand TmDriver.strategy=tmstrategy
    TmDriver.start=tmstart !TmDriver.interrupt=tmintr`,
  'kernel/drivers/ram-disk.ts': 'RamDisk.strategy=-',
  'kernel/drivers/character.ts': 'RawDisk.transfer=rkread',
  'kernel/drivers/console.ts': `Console.read=ttread Console.write=ttwrite Console.untilPrinted=wflushtty
    !Console.keyArrived=klrint !Console.printerReady=klxint`,
  'kernel/fs/read-write.ts': 'readi writei',
  'kernel/fs/block-map.ts': 'bmap truncate=itrunc',
  'kernel/fs/file-system.ts': `FileSystem.mountRoot=iinit FileSystem.sync=update FileSystem.lookup=namei
    FileSystem.findSlot=namei FileSystem.setEntry=wdir FileSystem.create=maknode FileSystem.search=namei`,
  'kernel/fs/inode-table.ts': `InodeTable.get=iget InodeTable.put=iput InodeTable.allocate=ialloc
    InodeTable.write=iupdat InodeTable.load=iget`,
  'kernel/fs/mount.ts': 'Mount.allocateBlock=alloc Mount.freeBlock=free Mount.sync=update',
  'kernel/fs/open-file.ts': 'OpenFile.read=rdwr OpenFile.write=rdwr OpenFile.close=closef',
  'kernel/fs/pipe.ts': 'PipeEnd.read=readp PipeEnd.write=writep',
  'kernel/proc/main-loop.ts': 'trap restartCall=trap',
  'kernel/proc/exec.ts': 'exec readHeader=exec loadProgram=exec',
  'kernel/proc/exit.ts': 'exit wait',
  'kernel/proc/fork.ts': 'fork',
  'kernel/proc/ptrace.ts': 'ptrace stopForDebugger=stop',
  'kernel/proc/signals.ts': 'actOnSignal=psig dumpCore=core',
  'kernel/proc/stack.ts': 'growStack=grow',
  'kernel/proc/swapper.ts': 'Swapper.run=sched Swapper.resize=expand Swapper.swapOut=xswap Swapper.swapIn=sched',
  'kernel/proc/swap-space.ts': 'SwapSpace.transfer=swap',
  'kernel/proc/text-table.ts': 'TextTable.attach=xalloc TextTable.detach=xfree',
  'kernel/syscalls/dispatch.ts': 'runCall=trap1',
  'kernel/syscalls/files.ts': 'read write open creat pipe stat',
  'kernel/syscalls/names.ts': 'link unlink mknod chdir mount=smount umount=sumount',
  'kernel/syscalls/time.ts': 'sleep=sslep',
};
