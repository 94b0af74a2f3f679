; Takes the app's place under Wine, which cannot run it. It records how it was started.
RequestExecutionLevel user
SilentInstall silent
OutFile "${OUTPUT}"

!include FileFunc.nsh

Section
  ${GetParameters} $1
  FileOpen $0 "$LOCALAPPDATA\started.txt" w
  FileWriteUTF16LE $0 "$EXEFILE $1"
  FileClose $0
  StrCmp $1 "linger" 0 +2
    Sleep 8000
SectionEnd
