@echo off
rem Without arguments this opens the dashboard. With arguments it is the fiberld command.
setlocal DisableDelayedExpansion
if not exist "%~dp0program\python.exe" goto not_extracted
if "%~1"=="" title fiberLD
"%~dp0program\python.exe" -I -X utf8 -m fiberld_core %*
set code=%errorlevel%
goto finish

:not_extracted
echo fiberLD cannot start from inside the zip, or away from its folder "program".
echo Extract the zip first: right-click it, and choose "Extract All".
echo Then double-click fiberLD.cmd in the new folder.
set code=1

:finish
rem After a double-click, the window would close before a message could be read.
if "%~1"=="" if not "%code%"=="0" pause
exit /b %code%
